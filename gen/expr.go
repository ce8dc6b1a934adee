package gen

import (
	"fmt"
	"go/token"

	"github.com/dave/jennifer/jen"

	"github.com/movercheck/movercheck/internal/ir"
)

var operators = map[ir.Op]token.Token{
	ir.OpAnd: token.LAND, ir.OpOr: token.LOR, ir.OpEq: token.EQL, ir.OpNe: token.NEQ, ir.OpLt: token.LSS, ir.OpLe: token.LEQ,
	ir.OpGt: token.GTR, ir.OpGe: token.GEQ, ir.OpAdd: token.ADD, ir.OpSub: token.SUB, ir.OpMul: token.MUL, ir.OpDiv: token.QUO,
	ir.OpRem: token.REM, ir.OpBitAnd: token.AND, ir.OpBitOr: token.OR, ir.OpXor: token.XOR, ir.OpAndNot: token.AND_NOT,
	ir.OpShl: token.SHL, ir.OpShr: token.SHR,
}

var setMethods = map[ir.Op]string{ir.OpSubset: "SubsetOf", ir.OpUnion: "Union", ir.OpMinus: "Minus"}

// expr writes an expression for a place that gives a constant its type.
func (b *body) expr(e ir.Expr) *jen.Statement { return b.operand(e, token.LowestPrec) }

// typed writes an expression that has its type wherever it stands.
func (b *body) typed(e ir.Expr) *jen.Statement {
	t := e.Type()
	if c, ok := b.normal(e).(*ir.Const); ok && t.Scalar() && t != ir.Int && t != ir.Bool && t.Name != "string" {
		return b.typ(t).Call(b.constant(t, c.Value))
	}
	return b.stored(e)
}

// stored writes a value that will be kept, and so must share no map.
func (b *body) stored(e ir.Expr) *jen.Statement {
	if root, _ := ir.Root(e); root != nil {
		return b.clone(e.Type(), b.expr(e))
	}
	return b.expr(e)
}

// selected writes what a selector or an index follows.
func (b *body) selected(e ir.Expr) *jen.Statement {
	if _, constant := b.normal(e).(*ir.Const); constant && e.Type().Scalar() {
		return b.typed(e)
	}
	return b.operand(e, token.HighestPrec)
}

// operand puts parentheses round an expression that binds less tightly than wanted.
func (b *body) operand(e ir.Expr, wanted int) *jen.Statement {
	code, precedence := b.term(b.normal(e))
	if precedence < wanted {
		return jen.Parens(code)
	}
	return code
}

// literalLevel is the precedence of a composite literal, which needs parentheses in a condition.
func (b *body) literalLevel() int {
	if b.inHeader {
		return token.LowestPrec - 1
	}
	return token.HighestPrec
}

// header writes the condition of an if or a for.
func (b *body) header(e ir.Expr) *jen.Statement {
	b.inHeader = true
	defer func() { b.inHeader = false }()
	return b.expr(e)
}

func (b *body) term(e ir.Expr) (*jen.Statement, int) {
	switch e := e.(type) {
	case *ir.Const:
		if !e.Of.Scalar() {
			return b.constant(e.Of, e.Value), b.literalLevel()
		}
		if e.Of.Signed && e.Value.Int < 0 {
			return b.constant(e.Of, e.Value), token.UnaryPrec - 1
		}
		return b.constant(e.Of, e.Value), token.HighestPrec
	case *ir.Ref:
		return b.variable(e.Var), token.HighestPrec
	case *ir.Field:
		return b.selected(e.X).Dot(b.fieldName(e.X.Type(), e.X.Type().Fields[e.Index])), token.HighestPrec
	case *ir.Index:
		return b.index(e)
	case *ir.Unary:
		return b.unary(e)
	case *ir.Binary:
		return b.binary(e)
	case *ir.Convert:
		return b.typ(e.To).Call(b.expr(e.X)), token.HighestPrec
	case *ir.Compose:
		items := make([]jen.Code, len(e.Items))
		for i, item := range e.Items {
			if items[i] = b.stored(item); e.Of.Kind == ir.KindStruct {
				items[i] = jen.Id(b.fieldName(e.Of, e.Of.Fields[i])).Op(":").Add(items[i])
			}
		}
		return b.typ(e.Of).Values(items...), b.literalLevel()
	case *ir.Apply:
		return b.apply(e), token.HighestPrec
	case *ir.Count:
		return b.count(e.Of)
	}
	panic(fmt.Sprintf("gen: unexpected %T", e))
}

func (b *body) count(t *ir.Type) (*jen.Statement, int) {
	if t == b.cluster {
		return b.members(), token.HighestPrec
	}
	product := ir.Number(1)
	for i := range t.Len + len(t.Fields) {
		part := t.Elem
		if t.Kind == ir.KindStruct {
			part = t.Fields[i].Type
		}
		product = &ir.Binary{Op: ir.OpMul, X: product, Y: &ir.Count{Of: part}}
	}
	return b.term(product)
}

func (b *body) index(e *ir.Index) (*jen.Statement, int) {
	t := e.X.Type()
	key, constant := b.normal(e.Key).(*ir.Const)
	switch ref, direct := e.X.(*ir.Ref); {
	case direct && b.projected[ref.Var]:
		return b.variable(ref.Var), token.HighestPrec
	case t.IsSet:
		return b.selected(e.X).Dot("Has").Call(b.expr(e.Key)), token.HighestPrec
	case t.Kind == ir.KindSeq:
		return b.selected(e.X).Dot("At").Call(b.expr(e.Key)), token.HighestPrec
	case t.Kind == ir.KindArray && constant && uint64(key.Value.Int) >= uint64(t.Len):
		return b.selected(e.X).Index(b.disguised(key)), token.HighestPrec
	}
	return b.selected(e.X).Index(b.expr(e.Key)), token.HighestPrec
}

// disguised writes a constant index, divisor or shift that Go would not compile, so that it panics if it is ever reached.
func (b *body) disguised(c *ir.Const) *jen.Statement {
	return jen.Parens(jen.Index().Add(b.typ(c.Of)).Values(b.constant(c.Of, c.Value))).Index(jen.Lit(0))
}

func (b *body) unary(e *ir.Unary) (*jen.Statement, int) {
	if e.Op == ir.OpLen && e.X.Type().Kind == ir.KindString {
		return jen.Len(b.expr(e.X)), token.HighestPrec
	}
	if e.Op == ir.OpLen {
		return b.selected(e.X).Dot("Len").Call(), token.HighestPrec
	}
	return jen.Op(map[ir.Op]string{ir.OpNot: "!", ir.OpNeg: "-", ir.OpComplement: "^"}[e.Op]).Add(b.operand(e.X, token.HighestPrec)), token.UnaryPrec
}

func (b *body) binary(e *ir.Binary) (*jen.Statement, int) {
	t := e.X.Type()
	y, constant := b.normal(e.Y).(*ir.Const)
	shifts := e.Op == ir.OpShl || e.Op == ir.OpShr
	switch collection := t.IsSet || t.Kind == ir.KindSeq; {
	case setMethods[e.Op] != "":
		return b.selected(e.X).Dot(setMethods[e.Op]).Call(b.expr(e.Y)), token.HighestPrec
	case collection && e.Op == ir.OpEq:
		return b.selected(e.X).Dot("Equal").Call(b.expr(e.Y)), token.HighestPrec
	case collection:
		return jen.Op("!").Add(b.selected(e.X)).Dot("Equal").Call(b.expr(e.Y)), token.UnaryPrec
	case e.Op == ir.OpMin:
		return jen.Min(b.expr(e.X), b.expr(e.Y)), token.HighestPrec
	case e.Op == ir.OpMax:
		return jen.Max(b.expr(e.X), b.expr(e.Y)), token.HighestPrec
	case constant && ((e.Op == ir.OpDiv || e.Op == ir.OpRem) && y.Value.Int == 0 || shifts && y.Of.Signed && y.Value.Int < 0):
		return b.operand(e.X, token.UnaryPrec).Op(operators[e.Op].String()).Add(b.disguised(y)), operators[e.Op].Precedence()
	case constant && shifts && uint64(y.Value.Int) >= uint64(t.Bits):
		return b.binary(shiftedOut(e))
	}
	level := operators[e.Op].Precedence()
	left, right := b.operand(e.X, level), b.operand(e.Y, level+1)
	if _, untyped := b.normal(e.X).(*ir.Const); untyped && shifts {
		left = b.typ(t).Call(b.expr(e.X))
	}
	if e.Op == ir.OpAnd || e.Op == ir.OpOr {
		right = b.operand(e.Y, level)
	}
	return left.Op(operators[e.Op].String()).Add(right), level
}

// shiftedOut is a shift by a type's whole width or more, in a form that go vet accepts.
func shiftedOut(e *ir.Binary) *ir.Binary {
	if t := e.X.Type(); t.Signed && e.Op == ir.OpShr {
		return &ir.Binary{Op: ir.OpShr, X: e.X, Y: ir.Number(t.Bits - 1)}
	}
	return &ir.Binary{Op: ir.OpBitAnd, X: e.X, Y: ir.ZeroOf(e.X.Type())}
}

func (b *body) apply(e *ir.Apply) *jen.Statement {
	args := make([]jen.Code, len(e.Args))
	for i, arg := range e.Args {
		args[i] = b.expr(arg)
	}
	if name := b.helper(e.Helper); e.Helper.Self == nil {
		return jen.Id(name).Call(args...)
	}
	return b.selected(e.Args[0]).Dot(b.helper(e.Helper)).Call(args[1:]...)
}

// helper declares a pure function of the model, and returns its name.
func (g *generator) helper(fn *ir.Func) string {
	name := g.declared[fn]
	if key := (role{fn, "helper"}); g.declared[key] == "" {
		g.declared[key] = name
		b := g.newBody(fn, fn.Body)
		b.panics = true
		declaration := jen.Func()
		if fn.Self != nil {
			declaration.Params(b.parameters(fn.Params[:1], b.used)...)
		}
		declaration.Id(name).Params(b.parameters(fn.Inputs(), b.used)...).Add(g.typ(fn.Results[0].Type)).Block(b.statements()...)
		g.add(helpersSection, name+" is "+cite(fn)+".", declaration)
	}
	return name
}
