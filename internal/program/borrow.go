package program

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// heldOf is the set of the values of a linear type that calls hold whole.
func (s *System) heldOf(t *ir.Type) *ir.Var {
	return s.ledger("held "+t.Name+"s", ir.SetOf(t))
}

// piecesOf has, for each value of a linear type, the replicas whose pieces of it calls hold.
func (s *System) piecesOf(t, replica *ir.Type) *ir.Var {
	return s.ledger("held "+replica.Name+" pieces of "+t.Name+"s", &ir.Type{Kind: ir.KindMap, Name: "pieces", Key: t, Elem: ir.SetOf(replica)})
}

func (s *System) ledger(name string, t *ir.Type) *ir.Var {
	i := slices.IndexFunc(s.held, func(field *ir.Var) bool { return field.Name == name && field.Type.Key == t.Key })
	if i < 0 {
		i, s.held = len(s.held), append(s.held, &ir.Var{Name: name, Type: t, State: true})
	}
	return s.held[i]
}

// mark is the place that says whether a call has the holding.
func (s *System) mark(h holding) ir.Expr {
	if h.replica == nil {
		return ir.Entry(s.heldOf(h.value.Type()), h.value)
	}
	return &ir.Index{X: ir.Entry(s.piecesOf(h.value.Type(), h.replica.Type()), h.value), Key: h.replica}
}

// taken is whether another call holds what overlaps with the holding.
func (s *System) taken(h holding) ir.Expr {
	t := h.value.Type()
	whole := s.mark(holding{value: h.value})
	if h.replica != nil {
		return ir.Or(whole, s.mark(h))
	}
	overlaps := []ir.Expr{whole}
	for _, entry := range s.Proof.Real.EntryPoints() {
		if entry.Piece != nil && entry.Piece.Type == t {
			pieces := s.piecesOf(t, entry.At.Type)
			overlaps = append(overlaps, ir.Not(ir.Eq(ir.Entry(pieces, h.value), ir.ZeroOf(pieces.Type.Elem))))
		}
	}
	return ir.Or(overlaps...)
}

// loan is the linear values of one call.
type loan struct {
	real           *Layer
	take, giveBack []ir.Stmt
	// handedOn has, for each type that the call hands on along some paths only, the values that it has.
	handedOn map[*ir.Type]*ir.Var
}

// borrow takes a call's linear values, and gives back those that it does not hand on.
func (s *System) borrow(entry string, call Call) *loan {
	written := s.Proof.Real.Callee(entry)
	l := &loan{real: s.Proof.Real, handedOn: map[*ir.Type]*ir.Var{}}
	var may, must []*ir.Var
	if written.Role == ir.Procedure {
		may, _ = l.real.Ownership(written)
		must = l.real.alwaysHandsOn(written)
	}
	for _, h := range call.Of(written).holdings() {
		t, param, held := h.value.Type(), written.Params[slices.Index(call.Args, h.value)], s.mark(h)
		l.take = append(l.take, &ir.Assume{Cond: ir.Not(s.taken(h))}, ir.Set(held, ir.True))
		switch {
		case slices.Contains(must, param):
		case slices.Contains(may, param):
			if l.handedOn[t] == nil {
				l.handedOn[t] = ir.NewVar("handed on", ir.SetOf(t))
				l.take = append(l.take, ir.Declare([]*ir.Var{l.handedOn[t]}, nil)...)
			}
			l.giveBack = append(l.giveBack, ir.Set(held, ir.Entry(l.handedOn[t], h.value)))
		default:
			l.giveBack = append(l.giveBack, ir.Set(held, ir.False))
		}
	}
	return l
}

// track makes a flat body note what it hands on. Where a refinement has hidden the paths, the value comes back, which only adds runs.
func (l *loan) track(body []ir.Stmt) []ir.Stmt {
	if len(l.handedOn) == 0 {
		return body
	}
	return ir.Rewrite(body, func(s ir.Stmt) ([]ir.Stmt, bool) {
		var noted []ir.Stmt
		for _, v := range l.real.handsOn(s) {
			if set := l.handedOn[v.Type]; set != nil {
				noted = append(noted, ir.Set(ir.Entry(set, ir.Read(v)), ir.True))
			}
		}
		return append(noted, s), noted != nil
	})
}

// cutIfExhausted cuts the run where all that a call lacks is a linear value from beyond the window.
func (s *System) cutIfExhausted(entry string, call Call) []ir.Stmt {
	written := s.Proof.Real.Callee(entry)
	var exhausted, free []ir.Expr
	for _, h := range call.Of(written).holdings() {
		t, i := h.value.Type(), slices.Index(call.Args, h.value)
		if !s.Layer.HasWindow(t) || written.Params[i] == written.Client || s.admissionReads(entry, i) {
			free = append(free, ir.Not(s.taken(h)))
			continue
		}
		var all []ir.Expr
		for value := range s.Layer.Scope.Values(t) {
			all = append(all, s.taken(holding{&ir.Const{Of: t, Value: value}, h.replica}))
		}
		exhausted = append(exhausted, ir.And(all...))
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
