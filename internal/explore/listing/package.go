package listing

import (
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/prooffile"
)

// Package is the functions of a model as they were written when it was read.
type Package struct{ functions []*function }

// function is one declaration. Its lines are numbered as in its file, which for a variant is the proof.
type function struct {
	receiver, name string
	file           string
	lines          []Line // from its comment on
	header, opens  int    // the lines of its `func` and of the brace that opens its body
	calls          []call
}

// call is a place where something of this name is called.
type call struct {
	name string
	line int
}

// Read reads the model in a folder, with a proof's replacements. It skips what it cannot read.
func Read(folder string, replacements []prooffile.Name) *Package {
	p := &Package{}
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if path := filepath.Join(folder, entry.Name()); IsSource(path) {
			if text, err := os.ReadFile(path); err == nil {
				p.add(path, string(text), 0)
			}
		}
	}
	for _, replacement := range replacements {
		known := len(p.functions)
		p.add(replacement.Pos.File, "package variant\n"+replacement.Text, replacement.Pos.Line-2)
		added := slices.Clone(p.functions[known:])
		p.functions = append(slices.DeleteFunc(p.functions[:known], func(old *function) bool {
			return slices.ContainsFunc(added, func(f *function) bool { return f.name == old.name && f.receiver == old.receiver })
		}), added...)
	}
	return p
}

// IsSource reports whether the go command would take a file of this name as part of a package.
func IsSource(path string) bool {
	name := filepath.Base(path)
	return strings.HasSuffix(name, ".go") && !strings.HasSuffix(name, "_test.go") && name[0] != '.' && name[0] != '_'
}

func (p *Package) add(path, text string, shift int) {
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, path, text, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil {
		return
	}
	line := func(pos token.Pos) int { return fset.PositionFor(pos, false).Line + shift }
	lines := Highlight(text, 1+shift)
	for _, decl := range file.Decls {
		fn, ok := decl.(*ast.FuncDecl)
		if !ok || fn.Body == nil {
			continue
		}
		f := &function{name: fn.Name.Name, file: path, header: line(fn.Pos()), opens: line(fn.Body.Lbrace)}
		first := f.header
		if fn.Doc != nil {
			first = line(fn.Doc.Pos())
		}
		f.lines = lines[first-1-shift : line(fn.End())-shift]
		if fn.Recv != nil && len(fn.Recv.List) > 0 {
			f.receiver = nameOf(fn.Recv.List[0].Type)
		}
		for node := range ast.Preorder(fn.Body) {
			if c, ok := node.(*ast.CallExpr); ok {
				f.calls = append(f.calls, call{nameOf(c.Fun), line(c.Pos())})
			}
		}
		p.functions = append(p.functions, f)
	}
}

func nameOf(e ast.Expr) string {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return e.Name
	case *ast.SelectorExpr:
		return e.Sel.Name
	case *ast.StarExpr:
		return nameOf(e.X)
	}
	return ""
}

func (f *function) holds(pos diag.Pos) bool {
	return pos.File == f.file && f.header <= pos.Line && pos.Line <= f.lines[len(f.lines)-1].Number
}

// at finds the function that holds a position, or nil.
func (p *Package) at(pos diag.Pos) *function {
	if i := slices.IndexFunc(p.functions, func(f *function) bool { return f.holds(pos) }); i >= 0 {
		return p.functions[i]
	}
	return nil
}
