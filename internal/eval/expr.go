package eval

import (
	"fmt"

	"github.com/movercheck/movercheck/internal/ir"
)

func (r *run) value(e ir.Expr) ir.Value {
	switch e := e.(type) {
	case *ir.Const:
		return e.Value
	case *ir.Ref:
		r.noteRead(Cell{Field: e.Var})
		return r.get(e.Var)
	case *ir.Field:
		return r.value(e.X).Items[e.Index]
	case *ir.Index:
		key := r.value(e.Key)
		if ref, ok := e.X.(*ir.Ref); ok && ref.Type().Kind != ir.KindSeq {
			r.noteRead(Cell{Field: ref.Var, Key: &key})
			return r.get(ref.Var).Get(ref.Type(), key)
		}
		return r.value(e.X).Get(e.X.Type(), key)
	case *ir.Unary:
		return r.unary(e)
	case *ir.Binary:
		return r.binary(e)
	case *ir.Convert:
		v := r.value(e.X)
		if e.To.Kind == ir.KindInt {
			v.Int = e.To.Wrap(v.Int)
		}
		return v
	case *ir.Compose:
		return ir.Value{Items: r.values(e.Items)}
	case *ir.Count:
		return ir.Value{Int: int64(r.world.Scope.Count(e.Of))}
	}
	panic(fmt.Sprintf("eval: unexpected %T", e))
}

func (r *run) values(exprs []ir.Expr) []ir.Value {
	values := make([]ir.Value, len(exprs))
	for i, e := range exprs {
		values[i] = r.value(e)
	}
	return values
}

func (r *run) isTrue(e ir.Expr) bool { return r.value(e).Int != 0 }

func (r *run) unary(e *ir.Unary) ir.Value {
	x, t := r.value(e.X), e.X.Type()
	switch e.Op {
	case ir.OpNot:
		return ir.BoolValue(x.Int == 0)
	case ir.OpNeg:
		return ir.Value{Int: t.Wrap(-x.Int)}
	case ir.OpComplement:
		return ir.Value{Int: t.Wrap(^x.Int)}
	case ir.OpLen:
		return ir.Value{Int: int64(len(x.Str) + len(x.Items))}
	case ir.OpRest:
		return ir.Value{Items: x.Items[min(1, len(x.Items)):]}
	default:
		within := true
		ir.Scalars(t, x, func(part *ir.Type, v ir.Value) {
			domain := r.world.Scope.Domain(part)
			within = within && (!domain.Exact || domain.Has(v))
		})
		return ir.BoolValue(within)
	}
}

func (r *run) binary(e *ir.Binary) ir.Value {
	switch e.Op {
	case ir.OpAnd:
		return ir.BoolValue(r.isTrue(e.X) && r.isTrue(e.Y))
	case ir.OpOr:
		return ir.BoolValue(r.isTrue(e.X) || r.isTrue(e.Y))
	}
	x, y, t := r.value(e.X), r.value(e.Y), e.X.Type()
	switch {
	case e.Op == ir.OpEq || e.Op == ir.OpNe:
		return ir.BoolValue(x.Equal(y) == (e.Op == ir.OpEq))
	case e.Op == ir.OpSubset:
		return ir.BoolValue(union(t, x, y).Equal(y))
	case e.Op == ir.OpUnion:
		return union(t, x, y)
	case e.Op == ir.OpMinus:
		for _, member := range y.Keys {
			x = x.With(t, member, ir.BoolValue(false))
		}
		return x
	case e.Op == ir.OpAppend:
		return ir.Value{Items: append(x.Items[:len(x.Items):len(x.Items)], y)}
	case t.Kind == ir.KindString:
		return ir.OnStrings(e.Op, x.Str, y.Str)
	default:
		return ir.Value{Int: ir.Arithmetic(e.Op, t)(x.Int, y.Int)}
	}
}

func union(t *ir.Type, x, y ir.Value) ir.Value {
	for _, member := range y.Keys {
		x = x.With(t, member, ir.BoolValue(true))
	}
	return x
}

// place is a target whose keys have been read.
type place struct {
	root *ir.Var
	path []step
}

type step struct {
	into *ir.Type
	key  ir.Value
}

func (r *run) place(e ir.Expr) place {
	switch e := e.(type) {
	case *ir.Field:
		p := r.place(e.X)
		p.path = append(p.path, step{e.X.Type(), ir.Value{Int: int64(e.Index)}})
		return p
	case *ir.Index:
		p := r.place(e.X)
		p.path = append(p.path, step{e.X.Type(), r.value(e.Key)})
		return p
	default:
		root, _ := ir.Root(e)
		return place{root: root}
	}
}

func replaced(whole ir.Value, path []step, part ir.Value) ir.Value {
	if len(path) == 0 {
		return part
	}
	into, key := path[0].into, path[0].key
	if into.Kind == ir.KindStruct {
		return whole.With(into, key, replaced(whole.Items[key.Int], path[1:], part))
	}
	return whole.With(into, key, replaced(whole.Get(into, key), path[1:], part))
}
