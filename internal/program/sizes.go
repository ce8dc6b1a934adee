package program

import (
	"fmt"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// escapingTypes finds the types with a size of which the code can make a value
// outside that size. All other values come from the scope and need no test.
func escapingTypes(funcs []*ir.Func, scope ir.Scope) []*ir.Type {
	return slices.DeleteFunc(computedTypes(funcs, scope), func(t *ir.Type) bool { return t.Kind != ir.KindInt || !scope.Domain(t).Exact })
}

// MayMakeOther reports whether an action may come by a value of a type that the scope does not list.
func (l *Layer) MayMakeOther(action *ir.Func, t *ir.Type) bool {
	return !l.Scope[t].Has(ir.Value{}) || slices.Contains(computedTypes([]*ir.Func{action}, l.Scope), t)
}

func computedTypes(funcs []*ir.Func, scope ir.Scope) []*ir.Type {
	var types []*ir.Type
	add := func(t *ir.Type) {
		if !slices.Contains(types, t) {
			types = append(types, t)
		}
	}
	for _, fn := range funcs {
		for _, each := range ir.Find[*ir.Each](fn.Body) {
			if each.Counted && !countsInside(each.Times, scope.Domain(each.Var.Type)) {
				add(each.Var.Type)
			}
		}
		ir.WalkExprs(fn.Body, func(_ ir.Stmt, e ir.Expr) {
			switch e := e.(type) {
			case *ir.Const:
				ir.Scalars(e.Of, e.Value, func(t *ir.Type, v ir.Value) {
					if !scope.Domain(t).Has(v) {
						add(t)
					}
				})
			case *ir.Binary:
				if e.Op == ir.OpAppend {
					add(ir.SeqLength)
				}
				if e.Op != ir.OpMin && e.Op != ir.OpMax {
					add(e.Type())
				}
			case *ir.Unary, *ir.Convert, *ir.Count:
				add(e.Type())
			}
		})
	}
	return types
}

// countsInside reports whether a domain has every number below n.
func countsInside(n int, domain ir.Domain) bool {
	for i := range n {
		if !domain.Has(ir.Value{Int: int64(i)}) {
			return false
		}
	}
	return true
}

// guardSizes makes it a failure to store, to send, or to pass to a call, a value that its type's size rules out.
// What comes from the state or from a parameter has been through such a test.
func guardSizes(fn *ir.Func, escaping []*ir.Type) []ir.Stmt {
	guards := func(s ir.Stmt, values ...ir.Expr) []ir.Stmt {
		var asserts []ir.Stmt
		for _, value := range values {
			root, _ := ir.Root(value)
			guarded := root != nil && (root.State || slices.Contains(fn.Params, root))
			if i := slices.IndexFunc(escaping, value.Type().Contains); i >= 0 && !guarded {
				asserts = append(asserts, &ir.Assert{
					At: ir.At{Pos: s.Position()}, Cond: &ir.Unary{Op: ir.OpInScope, X: value}, Cause: ir.Size,
					Text: fmt.Sprintf("a value of %s lies outside its size", escaping[i].Name),
				})
			}
		}
		return asserts
	}
	guardArm := func(arm ir.Arm) ir.Arm {
		arm.Before = slices.Concat(arm.Before, guards(arm.Call, arm.Call.Args...))
		return arm
	}
	body := ir.Rewrite(fn.Body, func(s ir.Stmt) ([]ir.Stmt, bool) {
		switch s := s.(type) {
		case *ir.Assign:
			var stored []ir.Expr
			for i, target := range s.Targets {
				if root, _ := ir.Root(target); root.State {
					stored = append(append(stored, mapKeys(target)...), s.Values[i])
				}
			}
			return append(guards(s, stored...), s), true
		case *ir.Call:
			return append(guards(s, s.Args...), s), true
		case *ir.Quorum:
			q := *s
			q.Arm = guardArm(s.Arm)
			return []ir.Stmt{&q}, true
		case *ir.Async:
			return []ir.Stmt{&ir.Async{At: s.At, Arm: guardArm(s.Arm)}}, true
		case *ir.Parallel:
			parallel := &ir.Parallel{At: s.At}
			for _, arm := range s.Arms {
				parallel.Arms = append(parallel.Arms, guardArm(arm))
			}
			return []ir.Stmt{parallel}, true
		}
		return nil, false
	})
	if fn.Effect == "" {
		return body
	}
	return append(body, guards(&ir.Block{At: ir.At{Pos: fn.Pos}}, ir.ReadAll(fn.Results)...)...)
}

func mapKeys(place ir.Expr) []ir.Expr {
	switch place := place.(type) {
	case *ir.Field:
		return mapKeys(place.X)
	case *ir.Index:
		if place.X.Type().Kind == ir.KindMap {
			return append(mapKeys(place.X), place.Key)
		}
		return mapKeys(place.X)
	}
	return nil
}
