package gen

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/dave/jennifer/jen"

	"github.com/movercheck/movercheck/internal/ir"
)

// body writes the statements of one function.
type body struct {
	*generator
	fn      *ir.Func
	code    []ir.Stmt
	used    ir.VarSet
	scopes  *namespace
	locals  map[*ir.Var]string
	labels  *namespace
	targets []*target

	results      []*ir.Var // what a return gives, before any error
	fails        bool      // the function also returns an error
	panics       bool      // it has no way to return one
	usesStep     bool
	inHeader     bool
	hasErr       bool     // err is declared already, by the code that takes the linear values
	beforeReturn jen.Code // if set, comes before each return with no error
	key          string   // in a client's method, the parameter that names the instance
}

// cite says which part of the model some code stands for.
func cite(fn *ir.Func) string {
	kind := map[ir.Role]string{ir.Action: "action", ir.Procedure: "procedure", ir.Init: "init method", ir.Helper: "helper"}[fn.Role]
	if fn.Part != ir.NoPart {
		kind = [...]string{ir.PartOperation: "operation", ir.PartSend: "send", ir.PartEffect: "effect", ir.PartMerge: "merge", ir.PartQuery: "query"}[fn.Part]
	}
	return fmt.Sprintf("the model's %s %s, in %s", kind, fn.Name, filepath.Base(fn.Pos.File))
}

func (g *generator) newBody(fn *ir.Func, code []ir.Stmt) *body {
	code = g.simplify(fn, code)
	return &body{
		generator: g, fn: fn, code: code, used: g.usedBy(code), results: visible(fn, fn.Results),
		scopes: newNamespace(g.names), locals: map[*ir.Var]string{}, labels: newNamespace(nil),
		fails: fn.Role == ir.Procedure || fn.Role != ir.Helper && (ir.Has[*ir.Assert](code) || ir.Has[*ir.Assume](code) || ir.Has[*ir.Fresh](code)),
	}
}

// usedBy lists the variables that the written code will mention.
func (g *generator) usedBy(code []ir.Stmt) ir.VarSet {
	used := ir.VarSet{}
	var visit func(e ir.Expr)
	visit = func(e ir.Expr) {
		inner := ir.Subexprs(e)
		switch e := e.(type) {
		case *ir.Ref:
			used[e.Var] = true
		case *ir.Index:
			if field, direct := e.X.(*ir.Ref); direct && g.projected[field.Var] {
				inner = inner[:1]
			}
		}
		for _, part := range inner {
			visit(part)
		}
	}
	ir.Walk(code, func(s ir.Stmt) {
		for _, e := range mentions(s) {
			visit(e)
		}
	})
	return used
}

// declare names a variable for the rest of the present scope.
func (b *body) declare(v *ir.Var) *jen.Statement {
	wanted := v.Name
	switch _, called := b.byName[wanted]; {
	case strings.Contains(wanted, "Now["):
		wanted = "now"
	case (called || strings.ContainsAny(wanted, "[(")) && v.Type.Scalar() && !isNamed(v.Type):
		wanted = "value"
	case called || strings.ContainsAny(wanted, "[(") || b.names.has(lowerFirst(wanted)) && isNamed(v.Type):
		wanted = b.word(v.Type)
	}
	b.locals[v] = b.scopes.take(lowerFirst(identifier(wanted)))
	return jen.Id(b.locals[v])
}

func (b *body) declareIfUsed(v *ir.Var) *jen.Statement {
	if !b.used[v] {
		return jen.Id("_")
	}
	return b.declare(v)
}

func (b *body) variable(v *ir.Var) *jen.Statement {
	if v.State {
		return jen.Id("s").Dot(v.Name)
	}
	if b.locals[v] == "" {
		panic("gen: " + v.Name + " is not declared")
	}
	return jen.Id(b.locals[v])
}

// parameters declares some. Those not in used are blank; a nil set has them all.
func (b *body) parameters(vars []*ir.Var, used ir.VarSet) []jen.Code {
	list := make([]jen.Code, len(vars))
	for i, v := range vars {
		name := jen.Id("_")
		if used == nil || used[v] {
			name = b.declare(v)
		}
		if list[i] = name; i == len(vars)-1 || vars[i+1].Type != v.Type {
			name.Add(b.typ(v.Type))
		}
	}
	return list
}

func (b *body) step() *jen.Statement {
	b.usesStep = true
	return jen.Id("step")
}

func (b *body) members() *jen.Statement {
	switch b.fn.Role {
	case ir.Procedure:
		return jen.Id("c").Dot("client").Dot("Members").Call()
	case ir.Init:
		refuse(b.fn.Pos, "the first state of a replica cannot depend on how many there are; let the zero value stand for it")
	}
	return b.step().Dot("Members").Call()
}

// statements writes the function's body.
func (b *body) statements() []jen.Code {
	code := b.code
	if last, ok := code[len(code)-1].(*ir.Note); ok && len(last.Args) == 0 && !b.fails {
		code = code[:len(code)-1]
	}
	return b.inline(code)
}

// nested writes a list in a scope of its own, after whatever open declares there.
func (b *body) nested(list []ir.Stmt, open func()) []jen.Code {
	outer := b.scopes
	b.scopes = newNamespace(outer)
	defer func() { b.scopes = outer }()
	if open != nil {
		open()
	}
	return b.inline(list)
}

func (b *body) inline(list []ir.Stmt) []jen.Code { return b.inlineFirst(len(list), list) }

// inlineFirst writes the first n statements of a list. The others may still assign what those copy.
func (b *body) inlineFirst(n int, list []ir.Stmt) (code []jen.Code) {
	for i, s := range list[:n] {
		if let, ok := s.(*ir.Let); !ok || !b.alias(let, list[i+1:]) {
			code = append(code, b.stmt(s)...)
		}
	}
	return code
}

// alias lets a copy share its original's name, if neither changes while the copy lives.
func (b *body) alias(let *ir.Let, rest []ir.Stmt) bool {
	original, ok := let.Value.(*ir.Ref)
	if writes := ir.Writes(rest); !ok || original.Var.State || writes[let.Var] || writes[original.Var] {
		return false
	}
	b.locals[let.Var] = b.locals[original.Var]
	return true
}

func one(code jen.Code) []jen.Code { return []jen.Code{code} }

func (b *body) stmt(s ir.Stmt) []jen.Code {
	switch s := s.(type) {
	case *ir.Let:
		if isZeroConstant(s.Value) && !holdsMap(s.Var.Type) {
			return one(jen.Var().Add(b.declare(s.Var)).Add(b.typ(s.Var.Type)))
		}
		value := b.typed(s.Value)
		if s.Var.Type.Kind == ir.KindBool && isNamed(s.Var.Type) {
			value = b.typ(s.Var.Type).Call(b.expr(s.Value))
		}
		return one(b.declare(s.Var).Op(":=").Add(value))
	case *ir.Assign:
		return one(b.assign(s))
	case *ir.Cover:
		return one(jen.Id("_").Op("=").Add(b.expr(s.Value)))
	case *ir.If:
		return one(b.branch(s))
	case *ir.Assert:
		text := s.Text
		if s.Cause == ir.Gate {
			text = b.fn.Name + " asserts " + text
		}
		return b.failUnless(s.Cond, jen.Qual("fmt", "Errorf").Call(jen.Lit("%w: "+strings.ReplaceAll(text, "%", "%%")), runtime("ErrGate")))
	case *ir.Assume:
		return b.failUnless(s.Cond, runtime("ErrBlocked"))
	case *ir.Choose:
		if !b.used[s.Var] {
			return nil
		}
		value := b.choice(s, s.Var.Type)
		return one(b.declare(s.Var).Op(":=").Add(value))
	case *ir.Fresh:
		return b.fresh(s)
	case *ir.Note:
		var values []jen.Code
		for _, value := range s.Args {
			values = append(values, b.stored(value))
		}
		if b.fails {
			values = append(values, jen.Nil())
		}
		if b.beforeReturn != nil {
			return []jen.Code{b.beforeReturn, jen.Return(values...)}
		}
		return one(jen.Return(values...))
	case *ir.Block, *ir.Loop, *ir.Each, *ir.Break:
		return b.control(s)
	}
	return b.procedural(s)
}

func runtime(name string) *jen.Statement { return jen.Qual(servicePath, name) }

// fail leaves the function with an error.
func (b *body) fail(err jen.Code) jen.Code {
	if b.panics {
		return jen.Panic(err)
	}
	var values []jen.Code
	for _, result := range b.results {
		zero := b.typ(result.Type).Values()
		if result.Type.Scalar() {
			zero = literal(result.Type, ir.Value{})
		}
		values = append(values, zero)
	}
	return jen.Return(append(values, err)...)
}

func (b *body) failUnless(cond ir.Expr, err jen.Code) []jen.Code {
	if isFalse(cond) {
		return one(b.fail(err))
	}
	return one(jen.If(b.header(ir.Not(cond))).Block(b.fail(err)))
}

func (b *body) failOnError() jen.Code {
	return jen.If(jen.Err().Op("!=").Nil()).Block(b.fail(jen.Err()))
}
