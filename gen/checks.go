package gen

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// dropNativeChecks leaves out each check for a panic that Go makes by itself in the very next statement.
// The others stay, since what they guard may have been pruned, or put off until after a wait.
func (g *generator) dropNativeChecks(list []ir.Stmt) (kept []ir.Stmt) {
	for i, s := range list {
		next := slices.IndexFunc(list[i:], func(s ir.Stmt) bool { return !isPanicCheck(s) })
		if next <= 0 || !slices.ContainsFunc(mentions(list[i+next]), func(e ir.Expr) bool { return g.makesCheck(e, s.(*ir.Assert)) }) {
			kept = append(kept, s)
		}
	}
	return kept
}

func isPanicCheck(s ir.Stmt) bool {
	check, ok := s.(*ir.Assert)
	return ok && check.Cause == ir.Panic && !isFalse(check.Cond)
}

// makesCheck reports whether computing e in Go is sure to panic if the check would fail.
func (g *generator) makesCheck(e ir.Expr, check *ir.Assert) bool {
	if !g.varies(e) {
		return false
	}
	var needs []ir.Expr // what Go demands of e itself
	compare := func(op ir.Op, x, y ir.Expr) { needs = append(needs, &ir.Binary{Op: op, X: x, Y: y}) }
	parts := ir.Subexprs(e)
	switch e := e.(type) {
	case *ir.Index:
		switch field, direct := e.X.(*ir.Ref); {
		case direct && g.projected[field.Var]:
			return false
		case e.X.Type().Kind == ir.KindArray:
			compare(ir.OpGe, e.Key, ir.ZeroOf(e.Key.Type()))
			compare(ir.OpLt, e.Key, &ir.Const{Of: e.Key.Type(), Value: ir.Value{Int: int64(e.X.Type().Len)}})
		case e.X.Type().Kind == ir.KindSeq:
			length := &ir.Unary{Op: ir.OpLen, X: e.X}
			compare(ir.OpGe, e.Key, ir.Number(0))
			compare(ir.OpLt, e.Key, length)
			compare(ir.OpGt, length, ir.Number(0))
		}
	case *ir.Binary:
		switch e.Op {
		case ir.OpAnd, ir.OpOr:
			parts = parts[:1]
		case ir.OpDiv, ir.OpRem:
			compare(ir.OpNe, e.Y, ir.ZeroOf(e.Y.Type()))
		case ir.OpShl, ir.OpShr:
			compare(ir.OpGe, e.Y, ir.ZeroOf(e.Y.Type()))
		}
	}
	return implies(needs, check.Cond) || slices.ContainsFunc(parts, func(part ir.Expr) bool { return g.makesCheck(part, check) })
}

func implies(facts []ir.Expr, cond ir.Expr) bool {
	if both, ok := cond.(*ir.Binary); ok && both.Op == ir.OpAnd {
		return implies(facts, both.X) && implies(facts, both.Y)
	}
	return slices.ContainsFunc(facts, func(fact ir.Expr) bool { return same(fact, cond) })
}
