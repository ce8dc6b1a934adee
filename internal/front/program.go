package front

import (
	"bufio"
	"cmp"
	"errors"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"go/types"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/tools/go/gcexportdata"

	"github.com/movercheck/movercheck/internal/diag"
)

const actionsPath = "github.com/movercheck/movercheck/actions"

// program is one variant of a model, parsed and type-checked. Every Load makes
// its own, so that a variant may edit the syntax.
type program struct {
	fset       *token.FileSet
	files      []*ast.File
	origins    map[*token.File]origin
	directives map[*ast.FuncDecl]*ast.Comment
	rank       map[string]int // where each declared name first appears
	varied     bool
	pkg        *types.Package
	info       *types.Info
}

// origin is the text of a parsed file and, for a variant, where that text stands.
type origin struct {
	text     []byte
	embedded *diag.Pos
}

func parseProgram(listed *listing, variants []Source) (*program, error) {
	p := &program{
		fset:       token.NewFileSet(),
		origins:    map[*token.File]origin{},
		directives: map[*ast.FuncDecl]*ast.Comment{},
		rank:       map[string]int{},
		varied:     len(variants) > 0,
	}
	var errs errorList
	for _, source := range listed.files {
		if file := p.parse(source.name, origin{text: source.text}, &errs); file != nil {
			p.addFile(file)
		}
	}
	if len(errs) > 0 {
		return nil, errs.join()
	}
	for _, variant := range variants {
		p.addVariant(variant, &errs)
	}
	for _, source := range listed.excluded {
		p.checkExcluded(source, &errs)
	}
	return p, errs.join()
}

// parse returns nil if the syntax is wrong.
func (p *program) parse(name string, from origin, errs *errorList) *ast.File {
	base := p.fset.Base()
	file, err := parser.ParseFile(p.fset, name, from.text, parser.ParseComments|parser.SkipObjectResolution)
	p.origins[p.fset.File(token.Pos(base))] = from
	var syntax scanner.ErrorList
	if errors.As(err, &syntax) {
		// Later syntax errors mostly follow from the first.
		errs.addf(p.position(token.Pos(base+syntax[0].Pos.Offset)), "syntax error: %s", syntax[0].Msg)
		return nil
	}
	p.attachDirectives(file, errs)
	return file
}

func (p *program) addFile(file *ast.File) {
	p.files = append(p.files, file)
	for _, declared := range declarations(file) {
		if _, seen := p.rank[declared.key]; !seen {
			p.rank[declared.key] = len(p.rank)
		}
	}
}

func (p *program) position(pos token.Pos) diag.Pos {
	at := p.fset.PositionFor(pos, false)
	from := p.origins[p.fset.File(pos)]
	if start := from.embedded; start != nil {
		if at.Line <= variantHeaderLines {
			return *start
		}
		// A proof file's columns count characters, and Go's count bytes.
		before := from.text[at.Offset-at.Column+1 : at.Offset]
		return diag.Pos{
			File:   start.File,
			Line:   start.Line + at.Line - variantHeaderLines - 1,
			Column: max(start.Column, 1) + utf8.RuneCount(before),
		}
	}
	return diag.Pos{File: at.Filename, Line: at.Line, Column: at.Column}
}

// text is the source of a node, on one line.
func (p *program) text(node ast.Node) string {
	file := p.fset.File(node.Pos())
	return oneLine(string(p.origins[file].text[file.Offset(node.Pos()):file.Offset(node.End())]))
}

func (p *program) typeCheck(listed *listing, list func(path string) (*listing, error)) error {
	var errs errorList
	config := types.Config{
		GoVersion: listed.goVersion,
		Sizes:     types.SizesFor("gc", "amd64"),
		Importer:  &importer{p.fset, listed.imports, list, map[string]*types.Package{}},
		Error: func(err error) {
			var problem types.Error
			if !errors.As(err, &problem) {
				errs.add(err)
				return
			}
			unusedImport := problem.Soft && strings.Contains(problem.Msg, `" imported `)
			continuation := strings.HasPrefix(problem.Msg, "\t")
			if !continuation && (!unusedImport || !p.varied) {
				errs.addf(p.position(problem.Pos), "%s", oneLine(problem.Msg))
			}
		},
	}
	p.info = &types.Info{
		Types:      map[ast.Expr]types.TypeAndValue{},
		Defs:       map[*ast.Ident]types.Object{},
		Uses:       map[*ast.Ident]types.Object{},
		Selections: map[*ast.SelectorExpr]*types.Selection{},
		Instances:  map[*ast.Ident]types.Instance{},
	}
	p.pkg, _ = config.Check(listed.path, p.fset, p.files, p.info) // config.Error has seen every error
	return errs.join()
}

// importer reads the export data that the go command has built.
type importer struct {
	fset  *token.FileSet
	known map[string]compiled
	list  func(path string) (*listing, error)
	read  map[string]*types.Package
}

// Import implements types.Importer.
func (im *importer) Import(path string) (*types.Package, error) {
	if path == "unsafe" {
		return types.Unsafe, nil
	}
	c, known := im.known[path]
	if !known {
		listed, err := im.list(path)
		if bad := (*diag.Error)(nil); errors.As(err, &bad) {
			return nil, errors.New(bad.Message)
		} else if err != nil {
			return nil, err
		}
		c = listed.self
	}
	if pkg := im.read[c.path]; pkg != nil && pkg.Complete() {
		return pkg, nil
	}
	if c.exportFile == "" {
		return nil, errors.New(cmp.Or(c.problem, "it does not build"))
	}
	file, err := os.Open(c.exportFile)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	data, err := gcexportdata.NewReader(bufio.NewReader(file)) //nolint:staticcheck // before Go 1.28 the export file is an archive
	if err != nil {
		return nil, err
	}
	return gcexportdata.Read(data, im.fset, im.read, c.path)
}
