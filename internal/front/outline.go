package front

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// apply lowers a call of a pure helper as such, if the request keeps helpers. Otherwise it returns nil.
func (l *lowerer) apply(e *ast.CallExpr, fn *function) ir.Expr {
	if l.helpers == nil {
		return nil
	}
	if _, known := l.helpers[fn]; !known {
		l.helpers[fn] = nil // a recursive call is inlined, and so refused
		l.helpers[fn] = l.outline(fn)
	}
	// Only an action's panic becomes an error by itself. Elsewhere the checks have to be in the open.
	helper := l.helpers[fn]
	if helper == nil || MayPanic(helper) && l.role != ir.Action {
		return nil
	}
	_, list := l.arguments(e, fn)
	call := &ir.Apply{Helper: helper, Args: l.operands(list...)}
	if !MayPanic(helper) {
		return call
	}
	// An expression may be moved or dropped, and a panic may not.
	result := &ir.Var{Name: l.text(e), Type: call.Type(), Pos: l.position(e.Pos())}
	l.unnamed[result] = true
	l.emit(&ir.Let{At: l.atNode(e), Var: result, Value: call})
	return ir.Read(result)
}

// MayPanic reports whether a kept helper may panic. Each call of such a one is the whole value of a Let.
func MayPanic(helper *ir.Func) bool {
	return ir.Has[*ir.Assert](helper.Body) || slices.ContainsFunc(ir.Find[*ir.Let](helper.Body), func(let *ir.Let) bool {
		call, ok := let.Value.(*ir.Apply)
		return ok && MayPanic(call.Helper)
	})
}

// outline lowers a helper on its own. It returns nil unless that is a function
// from values to one value, which is the same in every scope.
func (b *builder) outline(fn *function) (helper *ir.Func) {
	defer func() {
		if cause := recover(); cause != nil {
			if _, refused := cause.(refusal); !refused {
				panic(cause)
			}
			helper = nil
		}
	}()
	objects := slices.Collect(fn.signature.Params().Variables())
	if receiver := fn.signature.Recv(); receiver != nil {
		objects = slices.Insert(objects, 0, receiver)
	}
	byPointer := func(v *types.Var) bool { return isPointer(v.Type()) }
	if fn.directive != nil || fn.decl.Body == nil || fn.signature.Results().Len() != 1 || slices.ContainsFunc(objects, byPointer) {
		return nil
	}
	l := newLowerer(b, fn, ir.Action)
	helper = &ir.Func{
		Name: fn.name(), Pos: b.position(fn.decl.Pos()), Role: ir.Helper,
		Params: l.signatureVars(types.NewTuple(objects...), "arg"), Results: l.signatureVars(fn.signature.Results(), "result"),
	}
	if fn.signature.Recv() != nil {
		helper.Self = helper.Params[0]
	}
	helper.Body = l.leavable(l.frame.exit, l.collect(func() {
		for i, object := range objects {
			l.bind(object, ir.Read(helper.Params[i]))
		}
		l.bindResults(helper.Results)
		l.statements(fn.decl.Body.List)
	}))
	helper.Body = ir.Rewrite(helper.Body, func(s ir.Stmt) ([]ir.Stmt, bool) { return nil, l.checksCounter(s) })
	pure := firstImpure(helper.Body) == nil && !slices.ContainsFunc(helper.Params, func(v *ir.Var) bool {
		return v.Type == b.state.Of || holdsMap(v.Type) // Go shares a map with the caller
	})
	ir.Walk(helper.Body, func(s ir.Stmt) {
		each, loops := s.(*ir.Each)
		assert, asserts := s.(*ir.Assert)
		pure = pure && (!loops || each.Counted) && (!asserts || assert.Cause == ir.Panic)
	})
	ir.WalkExprs(helper.Body, func(_ ir.Stmt, e ir.Expr) {
		_, counts := e.(*ir.Count)
		pure = pure && !counts
	})
	if !pure {
		return nil
	}
	return helper
}

// checksCounter reports whether s only asserts that a loop's counter is not negative, as a shift by it does.
func (l *lowerer) checksCounter(s ir.Stmt) bool {
	assert, ok := s.(*ir.Assert)
	if !ok {
		return false
	}
	cond, ok := assert.Cond.(*ir.Binary)
	if !ok || cond.Op != ir.OpGe {
		return false
	}
	counter, isVar := cond.X.(*ir.Ref)
	least, isConstant := cond.Y.(*ir.Const)
	return isVar && isConstant && l.below[counter.Var] > 0 && least.Value.Int == 0
}
