package smt

import (
	"fmt"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

func (e *encoder) value(s *state, expr ir.Expr) *value {
	switch expr := expr.(type) {
	case *ir.Const:
		return e.literal(expr.Of, expr.Value)
	case *ir.Ref:
		return e.read(s, expr.Var)
	case *ir.Field:
		return e.value(s, expr.X).items[expr.Index]
	case *ir.Index:
		return e.get(expr.X.Type(), e.value(s, expr.X), e.value(s, expr.Key))
	case *ir.Unary:
		return e.unary(expr.Op, expr.X.Type(), e.value(s, expr.X))
	case *ir.Binary:
		if test := e.emptiness(s, expr); test != nil {
			return scalar(test)
		}
		return e.binary(expr.Op, expr.X.Type(), e.value(s, expr.X), e.value(s, expr.Y))
	case *ir.Convert:
		return scalar(e.convert(expr.To, e.term(s, expr.X)))
	case *ir.Compose:
		return &value{items: e.values(s, expr.Items)}
	case *ir.Count:
		if e.hasUnbounded(expr.Of) {
			e.narrow(expr.Of)
		}
		return scalar(e.number(ir.Int, int64(e.Scope.Count(expr.Of))))
	}
	panic(fmt.Sprintf("smt: unexpected %T", expr))
}

func (e *encoder) term(s *state, expr ir.Expr) *term { return e.value(s, expr).term }

func (e *encoder) values(s *state, exprs []ir.Expr) []*value {
	return mapped(exprs, func(expr ir.Expr) *value { return e.value(s, expr) })
}

func (e *encoder) unary(op ir.Op, t *ir.Type, x *value) *value {
	switch op {
	case ir.OpNot:
		return scalar(e.not(x.term))
	case ir.OpNeg:
		return scalar(e.compute(ir.OpSub, e.number(t, 0), x.term))
	case ir.OpComplement:
		return scalar(e.complement(x.term))
	case ir.OpLen:
		return scalar(e.length(t, x))
	case ir.OpRest:
		return e.rest(x)
	default:
		return scalar(e.not(e.anyScalar(t, x, func(part *ir.Type, x *term) *term {
			if domain := e.Scope.Domain(part); domain.Exact {
				return e.not(e.inDomain(x, domain))
			}
			return e.no
		})))
	}
}

func (e *encoder) length(t *ir.Type, x *value) *term {
	switch {
	case t.Kind == ir.KindMap:
		return e.size(t, x)
	case t.Kind == ir.KindSeq:
		return x.term
	case t.Kind == ir.KindArray:
		return e.number(ir.Int, int64(t.Len))
	case x.term.kind == constant:
		return e.number(ir.Int, int64(len(x.term.value.Str)))
	}
	panic(unfit("it takes the length of a string"))
}

// emptiness encodes a comparison of a length with 0, which needs no count. It is nil for any other expression.
func (e *encoder) emptiness(s *state, expr *ir.Binary) *term {
	length, isUnary := expr.X.(*ir.Unary)
	zero, isConst := expr.Y.(*ir.Const)
	if !isUnary || !isConst || length.Op != ir.OpLen || zero.Value.Int != 0 || !slices.Contains([]ir.Op{ir.OpEq, ir.OpNe, ir.OpGt}, expr.Op) {
		return nil
	}
	t := length.X.Type()
	if t.Kind == ir.KindArray {
		return nil
	}
	return e.eq(e.nonZero(t, e.value(s, length.X)), e.truth(expr.Op != ir.OpEq))
}

func (e *encoder) binary(op ir.Op, t *ir.Type, x, y *value) *value {
	switch op {
	case ir.OpAnd:
		return scalar(e.and(x.term, y.term))
	case ir.OpOr:
		return scalar(e.or(x.term, y.term))
	case ir.OpEq:
		return scalar(e.equal(t, x, y))
	case ir.OpNe:
		return scalar(e.not(e.equal(t, x, y)))
	case ir.OpSubset:
		return scalar(e.entrywise(t, x, y, func(a, b *value) *term { return e.implies(a.term, b.term) }))
	case ir.OpUnion:
		return e.union(x, y)
	case ir.OpMinus:
		return e.minus(x, y)
	case ir.OpAppend:
		return e.appended(t, x, y)
	default:
		return scalar(e.operate(op, x.term, y.term))
	}
}

// place reads the keys of a target, and returns what stores a value there.
func (e *encoder) place(s *state, target ir.Expr) func(change func(old *value) *value) {
	switch target := target.(type) {
	case *ir.Field:
		outer := e.place(s, target.X)
		return func(change func(*value) *value) {
			outer(func(whole *value) *value {
				items := slices.Clone(whole.items)
				items[target.Index] = change(items[target.Index])
				return &value{items: items}
			})
		}
	case *ir.Index:
		outer, t, key := e.place(s, target.X), target.X.Type(), e.value(s, target.Key)
		if t.Kind == ir.KindMap {
			e.cover(s.path.all, operand{t.Key, key})
		}
		return func(change func(*value) *value) {
			outer(func(whole *value) *value { return e.put(t, whole, key, change(e.get(t, whole, key))) })
		}
	default:
		root, _ := ir.Root(target)
		return func(change func(*value) *value) { e.write(s, root, change(e.read(s, root))) }
	}
}
