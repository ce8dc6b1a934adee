package refine

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// gate: in a reduced block no gate fails. At entry and at a yield the state
// becomes any that meets the invariants and the stable facts. No gate is assumed
// for free, so after the last layer the specifications' gates are checked too.
func gate(l *program.Layer) []obligation.Obligation {
	var all []obligation.Obligation
	if l.Previous == nil && len(l.Invariants) == 0 && program.HasGate(l.Init) {
		all = append(all, startsWell(l))
	}
	for _, procedure := range l.Reduced() {
		o := obligation.Obligation{
			Rule: "gate", Subjects: []string{procedure.Name}, Pos: procedure.Pos,
			Claim:   "no gate fails in " + procedure.Name,
			Failure: "a gate can fail in " + procedure.Name,
			Hint:    "At its start and after a yield, a procedure knows only the invariants and the stable facts. Add one, or keep the calls in one block.",
			Local:   l.Local(l.Blocks(procedure, program.Checked).Run(l.Flat(procedure))),
		}
		all = append(all, o)
		if flat, owes := withSpecGates(l, procedure); l.Next == nil && owes {
			o.Detail, o.Claim = "specifications", "the specifications that "+procedure.Name+" calls do not fail"
			o.Local = l.Local(l.Blocks(procedure, program.Checked).Run(flat))
			all = append(all, o)
		}
	}
	return all
}

func startsWell(l *program.Layer) obligation.Obligation {
	return obligation.Obligation{
		Rule: "gate", Subjects: []string{l.Init.Name}, Pos: l.Init.Pos,
		Claim: "no gate fails in " + l.Init.Name, Failure: "a gate can fail in " + l.Init.Name,
		Local: &obligation.Local{World: l.World, Body: start(l)},
	}
}

// withSpecGates is a flat body that also tests, at each call of a refined
// procedure, what that procedure assumed of its specification.
func withSpecGates(l *program.Layer, procedure *ir.Func) (flat []ir.Stmt, owes bool) {
	flat = l.FlatExcept(procedure, func(s *ir.Call, inlined []ir.Stmt) []ir.Stmt {
		spec := l.Spec(l.Callee(s.Callee))
		if spec == nil || !program.HasGate(spec) && len(spec.Requires) == 0 {
			return inlined
		}
		owes = true
		call := program.Call{At: s.At, Action: spec, Args: s.Args, Results: s.Results}
		var body []ir.Stmt
		for _, claim := range spec.Requires {
			body = append(body, program.Demand(claim, s.Args, spec.Name+" requires "+claim.Name)...)
		}
		body = append(body, program.Maybe(append(call.Again().Run(program.Checked), ir.Stop())...))
		if !ir.Has[*ir.Yield](inlined) {
			return append(body, inlined...)
		}
		// The callee assumes the gate after each of its yields, until it takes effect.
		yield := []ir.Stmt{&ir.Yield{At: s.At}}
		return slices.Concat(body, yield, call.Run(program.Checked), yield)
	})
	return flat, owes
}
