package gen

import (
	"go/token"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/dave/jennifer/jen"

	"github.com/movercheck/movercheck/internal/ir"
)

// reserveNames names the API first, and then the model's types, constants, helpers and entry points.
func (g *generator) reserveNames() {
	g.names = newNamespace(nil, "actions", "context", "fmt", "maps", "rand", "service", "time", "wire",
		"c", "s", "ctx", "step", "err", "in", "out", "main")
	switch {
	case g.Proof.Replicated != nil:
		g.ownerName, g.hostName = g.names.take("Service"), g.names.take("Host")
	case g.at != nil:
		g.ownerName, g.hostName, g.constructorName = g.names.take("Client"), g.names.take("Host"), g.names.take("NewClient")
	default:
		g.ownerName, g.constructorName = g.names.take("Service"), g.names.take("New")
	}
	g.stateName = g.names.take("state")
	for _, merge := range g.parts(ir.PartMerge) {
		g.declared[merge.Inputs()[0].Type] = g.stateName
	}
	for _, field := range g.fields {
		g.steps.take(field.Name)
	}
	used, helpers := g.mentioned()
	for _, t := range exportedFirst(used, func(t *ir.Type) string { return t.Name }) {
		g.typeName(t)
	}
	for _, helper := range helpers {
		if helper.Self == nil {
			g.declared[helper] = g.names.take(lowerFirst(helper.Name))
		} else {
			g.declared[helper] = g.selectors(helper.Self.Type).take(helper.Name)
		}
	}
	for _, fn := range exportedFirst(g.funcs, func(fn *ir.Func) string { return fn.Name }) {
		if g.isEntry(fn) {
			g.methodName(fn, true)
		}
	}
}

// mentioned lists the named types and the helpers that the code may use.
func (g *generator) mentioned() (used []*ir.Type, helpers []*ir.Func) {
	seen := map[*ir.Type]bool{}
	visitType := func(t *ir.Type) {
		for part := range t.Parts() {
			if isNamed(part) && !seen[part] {
				seen[part], used = true, append(used, part)
			}
		}
	}
	var visit func(fn *ir.Func)
	visit = func(fn *ir.Func) {
		for _, v := range slices.Concat(visible(fn, fn.Params), visible(fn, fn.Results)) {
			visitType(v.Type)
		}
		walkExprs(slices.Concat(g.requirements(fn), fn.Body), func(_ ir.Stmt, e ir.Expr) {
			visitType(e.Type())
			if apply, ok := e.(*ir.Apply); ok && !slices.Contains(helpers, apply.Helper) {
				helpers = append(helpers, apply.Helper)
				visit(apply.Helper)
			}
		})
	}
	for _, field := range g.fields {
		visitType(field.Type)
	}
	for _, fn := range append([]*ir.Func{g.init}, g.funcs...) {
		visit(fn)
	}
	return used, helpers
}

// exportedFirst lets what the model exports keep its name, whatever else differs from it only in case.
func exportedFirst[T any](all []T, name func(T) string) []T {
	var public, private []T
	for _, item := range all {
		if token.IsExported(name(item)) {
			public = append(public, item)
		} else {
			private = append(private, item)
		}
	}
	return append(public, private...)
}

// typeName names one of the model's types, and its constants.
func (g *generator) typeName(t *ir.Type) string {
	if g.declared[t] == "" {
		g.declared[t] = g.publicName(identifier(t.Name))
		for _, constant := range exportedFirst(t.Constants, func(c ir.Named) string { return c.Name }) {
			g.declared[constantOf{t, constant.Name}] = g.publicName(constant.Name)
		}
	}
	return g.declared[t]
}

// publicName exports a name of the model, since callers have to build its values.
func (g *generator) publicName(name string) string {
	if name = exported(name, "Model"); g.names.has(name) {
		name = "Model" + name
	}
	return g.names.take(name)
}

// selectors is the names of a type's fields and methods.
func (g *generator) selectors(t *ir.Type) *namespace {
	if g.selectorsOf[t] == nil {
		g.selectorsOf[t] = newNamespace(nil)
		for _, field := range exportedFirst(t.Fields, func(m ir.Member) string { return m.Name }) {
			g.declared[fieldOf{t, field.Name}] = g.selectorsOf[t].take(exported(field.Name, "Field"))
		}
	}
	return g.selectorsOf[t]
}

// fieldName is exported, except in the state, which no caller sees.
func (g *generator) fieldName(t *ir.Type, field ir.Member) string {
	if g.declared[t] == g.stateName {
		return field.Name
	}
	g.selectors(t)
	return g.declared[fieldOf{t, field.Name}]
}

// exported gives a name a capital, or a prefix if its first letter has none.
func exported(name, prefix string) string {
	if name = upperFirst(name); !token.IsExported(name) {
		return prefix + name
	}
	return name
}

type fieldOf constantOf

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
