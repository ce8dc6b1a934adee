package genfile

import (
	"go/ast"
	"go/build"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"strings"

	"github.com/movercheck/movercheck/internal/diag"
)

// neighbours is the Go files that will be built with the generated one.
type neighbours struct {
	positions *token.FileSet
	files     []*ast.File
}

func readNeighbours(dir string) neighbours {
	n := neighbours{positions: token.NewFileSet()}
	entries, _ := os.ReadDir(dir) // there may be no folder yet
	for _, entry := range entries {
		file := entry.Name()
		if file == name || !strings.HasSuffix(file, ".go") || strings.HasSuffix(file, "_test.go") {
			continue
		}
		if built, _ := build.Default.MatchFile(dir, file); !built {
			continue
		}
		// A file that is being edited still gives its package.
		if parsed, _ := parser.ParseFile(n.positions, filepath.Join(dir, file), nil, parser.SkipObjectResolution); parsed != nil && parsed.Name.Name != "" {
			n.files = append(n.files, parsed)
		}
	}
	return n
}

// packageName is empty if there are no files.
func (n neighbours) packageName() string {
	if len(n.files) == 0 {
		return ""
	}
	return n.files[0].Name.Name
}

// Fits returns an error if another file in the folder declares a name that the code does.
func (f *File) Fits() error {
	own, err := parser.ParseFile(token.NewFileSet(), name, f.Source, parser.SkipObjectResolution)
	if err != nil {
		return err
	}
	taken := map[string]bool{}
	for _, declared := range topLevel(own) {
		taken[declared.Name] = true
	}
	for _, file := range f.neighbours.files {
		for _, declared := range topLevel(file) {
			if at := f.neighbours.positions.Position(declared.Pos()); taken[declared.Name] {
				return diag.Errorf(diag.Pos{File: at.Filename, Line: at.Line, Column: at.Column},
					"the generated code declares %s too; rename this one, or choose another folder", declared.Name)
			}
		}
	}
	return nil
}

func topLevel(file *ast.File) (names []*ast.Ident) {
	ast.Inspect(file, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.File, *ast.GenDecl:
			return true
		case *ast.TypeSpec:
			names = append(names, node.Name)
		case *ast.ValueSpec:
			names = append(names, node.Names...)
		case *ast.FuncDecl:
			if node.Recv == nil {
				names = append(names, node.Name)
			}
		}
		return false
	})
	return names
}
