package front

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// checkRole refuses what a function of the role may not do, wherever inlining has brought it from.
func checkRole(role ir.Role, body []ir.Stmt) {
	ir.Walk(body, func(s ir.Stmt) {
		_, issues := s.(*ir.Fresh)
		switch {
		case role == ir.Predicate && writesState(s):
			refuseAt(s.Position(), "a predicate or a contract only reads the state: work on a local copy")
		case role == ir.Predicate && isImpure(s):
			refuseAt(s.Position(), "a predicate or a contract cannot choose, wait or take a fresh id: loop over actions.All, and return false instead of waiting")
		case issues && (role == ir.Init || role == ir.Procedure):
			refuseAt(s.Position(), "only an action can call actions.Fresh: call it in an action that stores or returns the id")
		case role == ir.Procedure:
			for _, x := range accesses(s) {
				if i := slices.IndexFunc(variables(x), isState); i >= 0 {
					refuseAt(s.Position(), "a procedure touches the state only by calling actions: move this use of %s into an action", variables(x)[i].Name)
				}
			}
		}
	})
}

func isState(v *ir.Var) bool { return v.State }

// accesses returns what s itself reads and assigns.
func accesses(s ir.Stmt) []ir.Expr {
	if assign, ok := s.(*ir.Assign); ok {
		return slices.Concat(assign.Targets, assign.Values)
	}
	return ir.Operands(s)
}

func writesState(s ir.Stmt) bool {
	assign, ok := s.(*ir.Assign)
	return ok && slices.ContainsFunc(assign.Targets, func(target ir.Expr) bool {
		root, _ := ir.Root(target)
		return root.State
	})
}

// isImpure reports whether s itself does more than compute with locals, or fail.
func isImpure(s ir.Stmt) bool {
	switch s.(type) {
	case *ir.Let, *ir.Assign, *ir.If, *ir.Block, *ir.Break, *ir.Loop, *ir.Each, *ir.Assert:
		return writesState(s)
	}
	return true
}

func firstImpure(body []ir.Stmt) ir.Stmt {
	var first ir.Stmt
	ir.Walk(body, func(s ir.Stmt) {
		if first == nil && isImpure(s) {
			first = s
		}
	})
	return first
}

// startsWith reports whether a key is the replica, or a struct whose first field is.
func startsWith(key ir.Expr, replica *ir.Var) bool {
	if parts, ok := key.(*ir.Compose); ok && len(parts.Items) > 0 {
		key = parts.Items[0]
	}
	return samePath(key, ir.Read(replica))
}

// checkReplica makes sure that an action with at=r touches only r's entries of the real state.
func checkReplica(action *ir.Func) {
	if action.At == nil {
		return
	}
	if s, field := UseElsewhere(action.Body, action.At); s != nil {
		refuseAt(s.Position(), "%s runs at %s, so it may use %s only as %[3]s[%[2]s]: index it by the parameter itself or by a struct literal that starts with it, or make it ghost",
			action.Name, action.At.Name, field.Name)
	}
}

// UseElsewhere finds the first use of a real field that is not of the replica's own entry, if there is one.
func UseElsewhere(body []ir.Stmt, replica *ir.Var) (use ir.Stmt, field *ir.Var) {
	ir.Walk(body, func(s ir.Stmt) {
		var visit func(x ir.Expr)
		visit = func(x ir.Expr) {
			switch x := x.(type) {
			case *ir.Index:
				if _, direct := x.X.(*ir.Ref); direct && x.X.Type().Kind != ir.KindSeq && startsWith(x.Key, replica) {
					visit(x.Key)
					return
				}
			case *ir.Ref:
				if x.Var.State && !x.Var.Ghost && use == nil {
					use, field = s, x.Var
				}
			}
			for _, inner := range ir.Subexprs(x) {
				visit(inner)
			}
		}
		for _, x := range accesses(s) {
			visit(x)
		}
	})
	return use, field
}
