package gen

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"slices"

	"github.com/dave/jennifer/jen"
	"golang.org/x/tools/imports"
)

func (g *generator) render(doc string) ([]byte, error) {
	file := jen.NewFile(g.Package)
	for _, line := range slices.Concat([]string{Marker, "//"}, g.Header) {
		file.HeaderComment(oneLine(line))
	}
	for _, line := range wrap("Package " + g.Package + " " + doc) {
		file.PackageComment(line)
	}
	file.ImportNames(map[string]string{servicePath: "service", wirePath: "wire", actionsPath: "actions", "math/rand/v2": "rand"})
	for _, declaration := range slices.Concat(g.sections[:]...) {
		file.Add(declaration).Line()
	}
	var source bytes.Buffer
	if err := file.Render(&source); err != nil {
		return nil, fmt.Errorf("the generated code is malformed: %w", err)
	}
	return tidy(source.Bytes())
}

// tidy does what gofmt -s would, and puts the standard library's imports in a group of their own.
func tidy(source []byte) ([]byte, error) {
	positions := token.NewFileSet()
	file, err := parser.ParseFile(positions, "", source, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	var repeated []ast.Expr
	for node := range ast.Preorder(file) {
		if literal, ok := node.(*ast.CompositeLit); ok {
			repeated = append(repeated, elements(literal)...)
		}
	}
	for _, element := range repeated {
		if literal, ok := element.(*ast.CompositeLit); ok {
			literal.Type = nil
		}
	}
	var tidied bytes.Buffer
	if err := format.Node(&tidied, positions, file); err != nil {
		return nil, err
	}
	return imports.Process("", tidied.Bytes(), &imports.Options{Comments: true, TabIndent: true, TabWidth: 8, FormatOnly: true})
}

// elements lists the keys and items whose type a literal spells out already.
func elements(literal *ast.CompositeLit) (list []ast.Expr) {
	switch literal.Type.(type) {
	case *ast.ArrayType:
		return literal.Elts
	case *ast.MapType:
		for _, element := range literal.Elts {
			entry := element.(*ast.KeyValueExpr)
			list = append(list, entry.Key, entry.Value)
		}
	}
	return list
}
