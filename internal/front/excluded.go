package front

import (
	"go/ast"
	"go/parser"
	"go/token"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/diag"
)

// checkExcluded refuses a directive that only a file outside the build has,
// since the proof would hold without that action and say nothing.
func (p *program) checkExcluded(source goFile, errs *errorList) {
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, source.name, source.text, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil || slices.ContainsFunc(file.Comments, saysIgnore) {
		return
	}
	for _, declared := range declarations(file) {
		if _, built := p.rank[declared.key]; built || declared.fn == nil || declared.fn.Doc == nil {
			continue
		}
		for _, comment := range declared.fn.Doc.List {
			if strings.HasPrefix(comment.Text, directivePrefix) {
				at := fset.PositionFor(comment.Pos(), false)
				errs.addf(diag.Pos{File: at.Filename, Line: at.Line, Column: at.Column},
					"the name or the //go:build line of this file keeps it out of the build, so the proof would miss %s: move it to another file, or mark this one //go:build ignore",
					declared.name.Name)
			}
		}
	}
}

func saysIgnore(group *ast.CommentGroup) bool {
	return slices.ContainsFunc(group.List, func(c *ast.Comment) bool { return strings.TrimSpace(c.Text) == "//go:build ignore" })
}
