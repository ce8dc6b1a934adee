package front

import (
	"cmp"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

func integer(t *ir.Type, n int64) ir.Expr { return &ir.Const{Of: t, Value: ir.Value{Int: n}} }

func boolean(b bool) ir.Expr {
	if b {
		return ir.True
	}
	return ir.False
}

// truth is the value of a condition that is a constant.
func truth(cond ir.Expr) (holds, known bool) {
	c, known := cond.(*ir.Const)
	return known && c.Value.Int != 0, known
}

func not(x ir.Expr) ir.Expr {
	if holds, known := truth(x); known {
		return boolean(!holds)
	}
	if inner, ok := x.(*ir.Unary); ok && inner.Op == ir.OpNot {
		return inner.X
	}
	return ir.Not(x)
}

// logical builds OpAnd or OpOr of two expressions of type bool.
func logical(op ir.Op, x, y ir.Expr) ir.Expr {
	for _, pair := range [][2]ir.Expr{{x, y}, {y, x}} {
		if holds, known := truth(pair[0]); known && holds == (op == ir.OpOr) {
			return pair[0]
		} else if known {
			return pair[1]
		}
	}
	return &ir.Binary{Op: op, X: x, Y: y}
}

// compare builds a comparison, and decides it if both sides are constants.
func compare(op ir.Op, x, y ir.Expr) ir.Expr {
	a, aKnown := x.(*ir.Const)
	b, bKnown := y.(*ir.Const)
	if !aKnown || !bKnown {
		return &ir.Binary{Op: op, X: x, Y: y}
	}
	order := ir.Compare(a.Value, b.Value)
	if a.Of.Kind == ir.KindInt && !a.Of.Signed {
		order = cmp.Compare(uint64(a.Value.Int), uint64(b.Value.Int))
	}
	return boolean(map[ir.Op]bool{
		ir.OpEq: order == 0, ir.OpNe: order != 0,
		ir.OpLt: order < 0, ir.OpLe: order <= 0,
		ir.OpGt: order > 0, ir.OpGe: order >= 0,
	}[op])
}

func isComparison(op ir.Op) bool { return ir.OpEq <= op && op <= ir.OpGe }

func length(x ir.Expr) ir.Expr { return &ir.Unary{Op: ir.OpLen, X: x} }

// member selects a field. Of the whole state that is one of its variables.
func member(x ir.Expr, i int) ir.Expr {
	switch x := x.(type) {
	case *ir.Compose:
		return x.Items[i]
	case *ir.Const:
		return &ir.Const{Of: x.Of.Fields[i].Type, Value: x.Value.Items[i]}
	}
	return &ir.Field{X: x, Index: i}
}

// compose builds a struct or an array, as a constant if it can.
func compose(t *ir.Type, items []ir.Expr) ir.Expr {
	var value ir.Value
	for _, item := range items {
		c, ok := item.(*ir.Const)
		if !ok {
			return &ir.Compose{Of: t, Items: items}
		}
		value.Items = append(value.Items, c.Value)
	}
	return &ir.Const{Of: t, Value: value}
}

func size(x ir.Expr) int {
	nodes := 0
	ir.WalkExpr(x, func(ir.Expr) { nodes++ })
	return nodes
}

func variables(x ir.Expr) []*ir.Var {
	var vars []*ir.Var
	ir.WalkExpr(x, func(e ir.Expr) {
		if ref, ok := e.(*ir.Ref); ok {
			vars = append(vars, ref.Var)
		}
	})
	return vars
}

func mentions(x ir.Expr, match func(*ir.Var) bool) bool {
	return slices.ContainsFunc(variables(x), match)
}

func readsAny(x ir.Expr, vars ir.VarSet) bool {
	return mentions(x, func(v *ir.Var) bool { return vars[v] })
}

// samePath reports whether two paths or constants are spelt alike.
func samePath(x, y ir.Expr) bool {
	switch x := x.(type) {
	case *ir.Const:
		y, ok := y.(*ir.Const)
		return ok && x.Of == y.Of && x.Value.Equal(y.Value)
	case *ir.Ref:
		y, ok := y.(*ir.Ref)
		return ok && x.Var == y.Var
	case *ir.Field:
		y, ok := y.(*ir.Field)
		return ok && x.Index == y.Index && samePath(x.X, y.X)
	case *ir.Index:
		y, ok := y.(*ir.Index)
		return ok && samePath(x.Key, y.Key) && samePath(x.X, y.X)
	}
	return x == y
}

// overlap reports whether two places may share storage. Any two keys may be equal.
func overlap(x, y ir.Expr) bool {
	if whole, ok := x.(*ir.Compose); ok {
		return slices.ContainsFunc(whole.Items, func(item ir.Expr) bool { return overlap(item, y) })
	}
	if _, ok := y.(*ir.Compose); ok {
		return overlap(y, x)
	}
	xRoot, _ := ir.Root(x)
	yRoot, _ := ir.Root(y)
	xs, ys := fieldPath(x), fieldPath(y)
	shared := min(len(xs), len(ys))
	return xRoot == yRoot && slices.Equal(xs[:shared], ys[:shared])
}

func fieldPath(place ir.Expr) []int {
	switch place := place.(type) {
	case *ir.Field:
		return append(fieldPath(place.X), place.Index)
	case *ir.Index:
		return fieldPath(place.X)
	}
	return nil
}

// declaredIn returns the variables that body declares, at any depth.
func declaredIn(body []ir.Stmt) ir.VarSet {
	vars := ir.VarSet{}
	ir.Walk(body, func(s ir.Stmt) {
		switch s := s.(type) {
		case *ir.Let:
			vars[s.Var] = true
		case *ir.Each:
			vars[s.Var] = true
		case *ir.Choose:
			vars[s.Var] = true
		case *ir.Fresh:
			vars[s.Var] = true
		case *ir.Call:
			for _, result := range s.Results {
				vars[result] = true
			}
		}
	})
	return vars
}

// outside returns those of vars that body does not declare.
func outside(body []ir.Stmt, vars ir.VarSet) ir.VarSet {
	for v := range declaredIn(body) {
		delete(vars, v)
	}
	return vars
}

// firstName names one member of both sets, the same on every run, or returns "".
func firstName(vars, others ir.VarSet) string {
	name := ""
	for v := range vars {
		if others[v] && (name == "" || v.Name < name) {
			name = v.Name
		}
	}
	return name
}
