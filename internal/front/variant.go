package front

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"slices"
	"strconv"
)

// variantHeaderLines is how many lines stand before a variant's own text.
const variantHeaderLines = 1

// declared is one package-level name. A method's key is Type.Method.
type declared struct {
	key  string
	name *ast.Ident
	fn   *ast.FuncDecl // nil unless it is a function or a method
}

func declarations(file *ast.File) []declared {
	var all []declared
	for _, decl := range file.Decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			all = append(all, declared{funcKey(decl), decl.Name, decl})
		case *ast.GenDecl:
			for _, spec := range decl.Specs {
				switch spec := spec.(type) {
				case *ast.TypeSpec:
					all = append(all, declared{key: spec.Name.Name, name: spec.Name})
				case *ast.ValueSpec:
					for _, name := range spec.Names {
						all = append(all, declared{key: name.Name, name: name})
					}
				}
			}
		}
	}
	return all
}

func funcKey(fn *ast.FuncDecl) string {
	receiver := ""
	if fn.Recv != nil && len(fn.Recv.List) > 0 {
		ast.Inspect(fn.Recv.List[0].Type, func(n ast.Node) bool {
			if name, ok := n.(*ast.Ident); ok && receiver == "" {
				receiver = name.Name + "."
			}
			return true
		})
	}
	return receiver + fn.Name.Name
}

func (p *program) addVariant(variant Source, errs *errorList) {
	header := "package " + p.files[0].Name.Name
	if lacksActions(header + "\n" + variant.Text) {
		header += fmt.Sprintf("; import %q", actionsPath)
	}
	file := p.parse(variant.Pos.File, origin{[]byte(header + "\n" + variant.Text), &variant.Pos}, errs)
	if file == nil {
		return
	}
	for _, replacement := range declarations(file) {
		for _, earlier := range p.files {
			p.retire(earlier, replacement)
		}
	}
	p.addFile(file)
}

// lacksActions reports whether the text uses the actions package without importing it.
func lacksActions(text string) bool {
	file, err := parser.ParseFile(token.NewFileSet(), "", text, parser.SkipObjectResolution)
	if err != nil {
		return false
	}
	for _, spec := range file.Imports {
		if spec.Name == nil && spec.Path.Value == strconv.Quote(actionsPath) || spec.Name != nil && spec.Name.Name == "actions" {
			return false
		}
	}
	for node := range ast.Preorder(file) {
		if name, ok := node.(*ast.Ident); ok && name.Name == "actions" {
			return true
		}
	}
	return false
}

// retire takes out of file whatever has the replacement's name.
func (p *program) retire(file *ast.File, replacement declared) {
	for _, old := range declarations(file) {
		if old.key != replacement.key || old.name.Name == "_" {
			continue
		}
		if old.fn == nil {
			old.name.Name = "_" // deleting a constant would shift iota for the rest
			continue
		}
		// A forgotten directive must not take an action out of the proof.
		if replacement.fn != nil && p.directives[replacement.fn] == nil {
			p.directives[replacement.fn] = p.directives[old.fn]
		}
		file.Decls = slices.DeleteFunc(file.Decls, func(decl ast.Decl) bool { return decl == old.fn })
	}
}
