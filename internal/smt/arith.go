package smt

import "github.com/movercheck/movercheck/internal/ir"

// span is a small range that an integer is known to lie in, whatever the path.
type span struct {
	known  bool
	lo, hi int64
}

// spanLimit keeps the sum of two spans from overflowing.
const spanLimit = 1 << 40

// spanOf is lo to hi, unless that is large or t lacks some of it.
func spanOf(t *ir.Type, lo, hi int64) span {
	if t.Kind != ir.KindInt || lo > hi || lo < -spanLimit || hi > spanLimit || lo < 0 && !t.Signed || t.Wrap(lo) != lo || t.Wrap(hi) != hi {
		return span{}
	}
	return span{true, lo, hi}
}

func (s span) join(other span) span {
	if !s.known || !other.known {
		return span{}
	}
	return span{true, min(s.lo, other.lo), max(s.hi, other.hi)}
}

func (s span) below(other span) bool { return s.known && other.known && s.hi < other.lo }

// extremes are the least and the greatest value of an integer type, as ir.Value keeps them.
func extremes(t *ir.Type) (least, most int64) {
	if t.Signed {
		least = -1 << (t.Bits - 1)
	}
	return least, t.Wrap(^least)
}

func (b *builder) number(t *ir.Type, n int64) *term { return b.constant(t, ir.Value{Int: t.Wrap(n)}) }

func (b *builder) le(x, y *term) *term {
	known := x.kind == constant && y.kind == constant
	switch {
	case x == y || x.span.known && y.span.known && x.span.hi <= y.span.lo:
		return b.yes
	case y.span.below(x.span):
		return b.no
	case known && x.typ.Kind == ir.KindString:
		return b.truth(x.value.Str <= y.value.Str)
	case known:
		return b.truth(ir.Arithmetic(ir.OpLe, x.typ)(x.value.Int, y.value.Int) != 0)
	}
	b.ordersTexts = b.ordersTexts || x.typ.Kind == ir.KindString
	return b.intern(term{kind: atMost, typ: ir.Bool, args: []*term{x, y}})
}

func (b *builder) lt(x, y *term) *term { return b.not(b.le(y, x)) }

func (b *builder) between(x *term, lo, hi int64) *term {
	return b.and(b.le(b.number(x.typ, lo), x), b.le(x, b.number(x.typ, hi)))
}

func (b *builder) inSpan(x *term, s span) *term {
	if !s.known {
		return b.yes
	}
	return b.between(x, s.lo, s.hi)
}

func (b *builder) inDomain(x *term, d ir.Domain) *term {
	switch {
	case x.typ == ir.Bool:
		return b.yes
	case d.List == nil && d.Count > 0:
		return b.between(x, d.First, d.At(d.Count-1).Int)
	}
	return b.or(mapped(d.List, func(v ir.Value) *term { return b.eq(x, b.constant(x.typ, v)) })...)
}

func (b *builder) convert(to *ir.Type, x *term) *term {
	switch {
	case to.Kind != ir.KindInt || to == x.typ:
		return x
	case x.kind == constant:
		return b.number(to, x.value.Int)
	}
	t := term{kind: conversion, typ: to, args: []*term{x}}
	if x.span.known {
		t.span = spanOf(to, x.span.lo, x.span.hi)
	}
	return b.intern(t)
}

// compute is an operation on two integers of one type. Division by zero is left to the caller.
func (b *builder) compute(op ir.Op, x, y *term) *term {
	if x.kind == constant && y.kind == constant {
		return b.number(x.typ, ir.Arithmetic(op, x.typ)(x.value.Int, y.value.Int))
	}
	if (op == ir.OpAdd || op == ir.OpMul) && x.kind == constant {
		x, y = y, x
	}
	if (op == ir.OpAdd || op == ir.OpSub) && y.kind == constant && y.value.Int == 0 {
		return x
	}
	t := term{kind: arithmetic, op: op, typ: x.typ, args: []*term{x, y}}
	switch known := x.span.known && y.span.known; {
	case known && op == ir.OpAdd:
		t.span = spanOf(t.typ, x.span.lo+y.span.lo, x.span.hi+y.span.hi)
	case known && op == ir.OpSub:
		t.span = spanOf(t.typ, x.span.lo-y.span.hi, x.span.hi-y.span.lo)
	}
	return b.intern(t)
}

func (b *builder) plus(x *term, n int64) *term { return b.compute(ir.OpAdd, x, b.number(x.typ, n)) }

func (b *builder) complement(x *term) *term { return b.compute(ir.OpSub, b.number(x.typ, -1), x) }

var unsigned = &ir.Type{Kind: ir.KindInt, Name: "uint64", Bits: 64}

// operate applies a binary operator of the IR to two integers or two strings.
func (b *builder) operate(op ir.Op, x, y *term) *term {
	switch op {
	case ir.OpLt:
		return b.lt(x, y)
	case ir.OpLe:
		return b.le(x, y)
	case ir.OpGt:
		return b.lt(y, x)
	case ir.OpGe:
		return b.le(y, x)
	case ir.OpMin:
		return b.ite(b.le(x, y), x, y)
	case ir.OpMax:
		return b.ite(b.le(x, y), y, x)
	case ir.OpDiv, ir.OpRem:
		zero := b.number(x.typ, 0)
		return b.ite(b.eq(y, zero), zero, b.compute(op, x, y))
	case ir.OpAndNot:
		return b.compute(ir.OpBitAnd, x, b.complement(y))
	case ir.OpShl, ir.OpShr:
		// The count may have another type, and must not be cut to the width of x.
		wide := unsigned
		if x.typ.Signed {
			wide = ir.Int
		}
		return b.convert(x.typ, b.compute(op, b.convert(wide, x), b.convert(wide, y)))
	}
	if x.typ.Kind == ir.KindInt {
		return b.compute(op, x, y)
	}
	if x.kind != constant || y.kind != constant {
		panic(unfit("it joins strings"))
	}
	if len(x.value.Str)+len(y.value.Str) > maxCells {
		panic(unfit("it builds a long string"))
	}
	return b.constant(x.typ, ir.OnStrings(op, x.value.Str, y.value.Str))
}
