package program

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// heldOf is the set of the values of a linear type that calls hold.
func (s *System) heldOf(t *ir.Type) *ir.Var {
	i := slices.IndexFunc(s.held, func(set *ir.Var) bool { return set.Type.Key == t })
	if i < 0 {
		i, s.held = len(s.held), append(s.held, &ir.Var{Name: "held " + t.Name + "s", Type: ir.SetOf(t), State: true})
	}
	return s.held[i]
}

// borrow takes a call's linear values, and gives back those that it does not hand on.
func (s *System) borrow(entry string, call Call) (take, giveBack []ir.Stmt) {
	written := s.Proof.Real.Callee(entry)
	var gone []*ir.Var
	if written.Role == ir.Procedure {
		gone, _ = s.Proof.Real.Ownership(written)
	}
	for _, value := range call.Of(written).Held() {
		held := ir.Entry(s.heldOf(value.Type()), value)
		take = append(take, &ir.Assume{Cond: ir.Not(held)}, ir.Set(held, ir.True))
		if !slices.Contains(gone, written.Params[slices.Index(call.Args, value)]) {
			giveBack = append(giveBack, ir.Set(held, ir.False))
		}
	}
	return take, giveBack
}

// cutIfExhausted cuts the run where all that a call lacks is a linear value from beyond the window.
func (s *System) cutIfExhausted(entry string, call Call) []ir.Stmt {
	written := s.Proof.Real.Callee(entry)
	var exhausted, free []ir.Expr
	for _, value := range call.Of(written).Held() {
		t, i := value.Type(), slices.Index(call.Args, value)
		if !s.Layer.HasWindow(t) || written.Params[i] == written.Client || s.admissionReads(entry, i) {
			free = append(free, ir.Not(ir.Entry(s.heldOf(t), value)))
			continue
		}
		exhausted = append(exhausted, ir.Eq(&ir.Unary{Op: ir.OpLen, X: ir.Read(s.heldOf(t))}, ir.Number(s.Layer.Scope.Count(t))))
	}
	if exhausted == nil {
		return nil
	}
	return []ir.Stmt{ir.When(ir.And(append(free, ir.Or(exhausted...))...), append(s.admit(entry, call), &ir.Cut{At: call.At})...)}
}

// admissionReads reports whether what is assumed of an entry point may depend on one of its parameters.
func (s *System) admissionReads(entry string, param int) bool {
	reads := func(fn *ir.Func) bool { return ir.Reads(fn.Body)[fn.Params[param]] }
	return slices.ContainsFunc(s.Proof.Versions(entry), func(fn *ir.Func) bool {
		return slices.ContainsFunc(fn.Requires, reads) || fn.Role != ir.Procedure && HasGate(fn) && reads(fn)
	})
}
