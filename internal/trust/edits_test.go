package trust

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/prooffile"
)

// edit is one declaration of a model with one change.
type edit struct {
	where, what string
	function    string // empty for constants
	text        string
}

func (e edit) String() string { return e.where + " " + e.what }

// applyTo makes the change as a proof's `replace` would.
func (e edit) applyTo(source prooffile.Proof) *prooffile.Proof {
	source.Replace = append(slices.Clip(source.Replace), prooffile.Name{Text: e.text, Pos: diag.Pos{File: "edited", Line: 1, Column: 1}})
	return &source
}

// editor is given each node of a declaration, and calls change for each way to alter it.
type editor func(node ast.Node, change func(from, to token.Pos, text string))

// editsOf lists all that an editor can do to the model in a folder.
func editsOf(t *testing.T, dir string, editor editor) (edits []edit) {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(dir, "*.go"))
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range slices.DeleteFunc(paths, func(path string) bool { return strings.HasSuffix(path, "_test.go") }) {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		fset := token.NewFileSet()
		file, err := parser.ParseFile(fset, path, text, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		between := func(from, to token.Pos) string { return string(text[from-file.FileStart : to-file.FileStart]) }
		for _, decl := range file.Decls {
			function := ""
			if fn, ok := decl.(*ast.FuncDecl); ok {
				function = fn.Name.Name
			} else if decl.(*ast.GenDecl).Tok != token.CONST {
				continue
			}
			for node := range ast.Preorder(decl) {
				editor(node, func(from, to token.Pos, replacement string) {
					at := fset.Position(from)
					old, _, _ := strings.Cut(between(from, to), "\n")
					edits = append(edits, edit{
						where: fmt.Sprintf("%s:%d:%d", filepath.Base(path), at.Line, at.Column), what: fmt.Sprintf("%q to %q", old, replacement),
						function: function, text: between(decl.Pos(), from) + replacement + between(to, decl.End()),
					})
				})
			}
		}
	}
	return edits
}

func statementsOf(node ast.Node) []ast.Stmt {
	switch node := node.(type) {
	case *ast.BlockStmt:
		return slices.DeleteFunc(slices.Clone(node.List), func(s ast.Stmt) bool { _, isCase := s.(*ast.CaseClause); return isCase })
	case *ast.CaseClause:
		return node.Body
	}
	return nil
}

const planted = "actions.Assert(false)"

// plant puts a false gate before each statement, and after the last of each block.
func plant(node ast.Node, change func(from, to token.Pos, text string)) {
	list := statementsOf(node)
	for i, s := range list {
		change(s.Pos(), s.Pos(), planted+"; ")
		switch s.(type) {
		case *ast.ReturnStmt, *ast.BranchStmt:
		default:
			if i == len(list)-1 {
				change(s.End(), s.End(), "; "+planted)
			}
		}
	}
}

var swaps = map[token.Token][]string{
	token.LSS: {"<=", ">"}, token.LEQ: {"<", ">="}, token.GTR: {">=", "<"}, token.GEQ: {">", "<="},
	token.EQL: {"!="}, token.NEQ: {"=="}, token.LAND: {"||"}, token.LOR: {"&&"},
}

// mutate swaps a comparison or a connective, drops a statement or a negation, or shifts a constant.
func mutate(node ast.Node, change func(from, to token.Pos, text string)) {
	for _, s := range statementsOf(node) {
		change(s.Pos(), s.End(), "")
	}
	switch node := node.(type) {
	case *ast.BinaryExpr:
		for _, op := range swaps[node.Op] {
			change(node.OpPos, node.OpPos+token.Pos(len(node.Op.String())), op)
		}
	case *ast.UnaryExpr:
		if node.Op == token.NOT {
			change(node.OpPos, node.X.Pos(), "")
		}
	case *ast.BasicLit:
		if n, err := strconv.Atoi(node.Value); err == nil {
			change(node.Pos(), node.End(), strconv.Itoa(n+1))
			change(node.Pos(), node.End(), fmt.Sprintf("(%d)", n-1))
		}
	case *ast.Ident:
		if other := map[string]string{"true": "false", "false": "true"}[node.Name]; other != "" {
			change(node.Pos(), node.End(), other)
		}
	}
}
