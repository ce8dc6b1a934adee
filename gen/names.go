package gen

import (
	"go/token"
	"go/types"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/dave/jennifer/jen"

	"github.com/movercheck/movercheck/internal/ir"
)

// namespace hands out identifiers that hide nothing.
type namespace struct {
	outer *namespace
	taken map[string]bool
}

func newNamespace(outer *namespace, taken ...string) *namespace {
	n := &namespace{outer: outer, taken: map[string]bool{}}
	for _, name := range taken {
		n.taken[name] = true
	}
	return n
}

func (n *namespace) has(name string) bool {
	return n != nil && (n.taken[name] || n.outer.has(name))
}

func (n *namespace) take(wanted string) string {
	name := wanted
	for i := 2; n.has(name) || token.IsKeyword(name) || name == "_" || name == "init" || types.Universe.Lookup(name) != nil; i++ {
		name = wanted + strconv.Itoa(i)
	}
	n.taken[name] = true
	return name
}

// reserveNames gives the model's types, constants and helpers their own names before the generator takes any.
func (g *generator) reserveNames() {
	g.names = newNamespace(nil, "actions", "context", "fmt", "maps", "rand", "service", "time", "wire",
		"c", "s", "ctx", "step", "err", "in", "out", "main")
	var visit func(fn *ir.Func)
	visitType := func(t *ir.Type) {
		for part := range t.Parts() {
			if isNamed(part) && g.declared[part] == "" {
				g.declared[part] = g.names.take(identifier(part.Name))
				for _, constant := range part.Constants {
					g.declared[constantOf{part, constant.Name}] = g.names.take(constant.Name)
				}
			}
		}
	}
	visit = func(fn *ir.Func) {
		for _, v := range append(visible(fn, fn.Params), visible(fn, fn.Results)...) {
			visitType(v.Type)
		}
		ir.WalkExprs(fn.Body, func(_ ir.Stmt, e ir.Expr) {
			visitType(e.Type())
			if apply, ok := e.(*ir.Apply); ok && g.declared[apply.Helper] == "" {
				if g.declared[apply.Helper] = apply.Helper.Name; apply.Helper.Self == nil {
					g.declared[apply.Helper] = g.names.take(lowerFirst(apply.Helper.Name))
				}
				visit(apply.Helper)
			}
		})
	}
	g.stateName = g.names.take("state")
	for _, fn := range g.funcs {
		if fn.Part == ir.PartMerge {
			g.declared[fn.Inputs()[0].Type] = g.stateName
		}
	}
	for _, field := range g.fields {
		visitType(field.Type)
		g.steps.take(field.Name)
	}
	for _, fn := range append([]*ir.Func{g.init}, g.funcs...) {
		visit(fn)
	}
}

type constantOf struct {
	typ  *ir.Type
	name string
}

// role is a top-level declaration that the generator makes for something.
type role struct {
	of   any
	what string
}

// once names a declaration, and makes it the first time that it is asked for.
func (g *generator) once(key role, wanted string, declare func(name string)) *jen.Statement {
	if g.declared[key] == "" {
		g.declared[key] = g.names.take(wanted)
		declare(g.declared[key])
	}
	return jen.Id(g.declared[key])
}

// visible leaves out the ghost parameters or results.
func visible(fn *ir.Func, vars []*ir.Var) (kept []*ir.Var) {
	for _, v := range vars {
		if !fn.Erased[v] {
			kept = append(kept, v)
		}
	}
	return kept
}

// identifier makes a name of any text, by joining its words.
func identifier(text string) string {
	words := strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' })
	for i := 1; i < len(words); i++ {
		words[i] = upperFirst(words[i])
	}
	if name := strings.Join(words, ""); token.IsIdentifier(name) || token.IsKeyword(name) {
		return name
	}
	return "v" + strings.Join(words, "")
}

func upperFirst(name string) string {
	first, size := utf8.DecodeRuneInString(name)
	return string(unicode.ToUpper(first)) + name[size:]
}

// lowerFirst lowers a leading initialism whole, so that ID becomes id.
func lowerFirst(name string) string {
	letters := []rune(name)
	for i, r := range letters {
		if !unicode.IsUpper(r) || i > 0 && i+1 < len(letters) && unicode.IsLower(letters[i+1]) {
			break
		}
		letters[i] = unicode.ToLower(r)
	}
	return string(letters)
}

const commentWidth = 96

// oneLine keeps a model's text from ending the comment that it stands in.
func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, text)
}

// wrap makes the lines of a comment. A blank line in the text starts a paragraph.
func wrap(text string) (lines []string) {
	for i, paragraph := range strings.Split(text, "\n\n") {
		if i > 0 {
			lines = append(lines, "//")
		}
		line := "//"
		for _, word := range strings.Fields(oneLine(paragraph)) {
			if line != "//" && len(line)+len(word) >= commentWidth {
				lines, line = append(lines, line), "//"
			}
			line += " " + word
		}
		lines = append(lines, line)
	}
	return lines
}

func commented(text string) *jen.Statement {
	code := jen.Null()
	if text != "" {
		for _, line := range wrap(text) {
			code.Comment(line).Line()
		}
	}
	return code
}
