package explain

import (
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"strings"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/ir"
)

// Source is a method as it is written, with its comment.
type Source struct {
	Name     string   `json:"name"`
	Position diag.Pos `json:"position"` // of the first line
	Text     string   `json:"text"`
}

// SourceOf finds an action, a procedure or a predicate in the model's files, or in the proof's `replace`.
func SourceOf(checked *check.Checked, fn *ir.Func) (Source, bool) {
	for _, variant := range checked.Source.Replace {
		if variant.Pos.File != fn.Pos.File {
			continue
		}
		// The clause has a line of its own, so that a comment on the first line stays the method's.
		origin := variant.Pos
		origin.Line--
		if source, found := cut("package variant\n"+variant.Text, origin, fn); found {
			return source, true
		}
	}
	text, err := os.ReadFile(fn.Pos.File)
	if err != nil {
		return Source{}, false
	}
	return cut(string(text), diag.Pos{File: fn.Pos.File, Line: 1, Column: 1}, fn)
}

// cut takes a method out of a Go file that starts at origin.
func cut(text string, origin diag.Pos, fn *ir.Func) (Source, bool) {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "", text, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil {
		return Source{}, false
	}
	at := func(pos token.Pos) token.Position { return files.PositionFor(pos, false) }
	line := func(pos token.Pos) int { return origin.Line + at(pos).Line - 1 }
	for _, decl := range file.Decls {
		method, ok := decl.(*ast.FuncDecl)
		if !ok || method.Name.Name != fn.Name || fn.Pos.Line < line(method.Pos()) || fn.Pos.Line > line(method.End()) {
			continue
		}
		start := method.Pos()
		if method.Doc != nil {
			start = method.Doc.Pos()
		}
		written := strings.ReplaceAll(text[at(start).Offset:at(method.End()).Offset], "\r\n", "\n")
		return Source{Name: fn.Name, Position: diag.Pos{File: origin.File, Line: line(start), Column: origin.Column}, Text: written}, true
	}
	return Source{}, false
}
