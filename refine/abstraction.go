package refine

import (
	"fmt"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// abstraction: where the abstract gate holds, the real action does not fail and
// each of its steps is an abstract step.
//
// It assumes the previous layer's invariants and contracts, and this layer's
// invariants: every real run so far has been an abstract one, which keeps them.
func abstraction(l *program.Layer) []obligation.Obligation {
	var all []obligation.Obligation
	for _, step := range l.Abstractions {
		calls, plan := l.Plan(step.From)
		concrete := calls[0]
		_, match, matched := abstracted(l, step, concrete, program.Checked)
		goal := ir.Demand(step.To.Pos, matched, "")
		if ir.Has[*ir.Choose](step.To.Body) {
			// From here on the abstraction chooses within the window only, so such a result is not followed.
			match = append(match, l.WhenOutside(ir.ReadAll(concrete.Results), l.HasWindow, func(*ir.Type) []ir.Stmt { return []ir.Stmt{goal, &ir.Cut{}} })...)
		}
		all = append(all, obligation.Obligation{
			Rule: "abstraction", Subjects: []string{step.From.Name, step.To.Name}, Pos: step.To.Pos,
			Claim:   fmt.Sprintf("whatever %s can do, %s can do", step.From.Name, step.To.Name),
			Failure: fmt.Sprintf("%s is no abstraction of %s: it lacks one of its steps or failures", step.To.Name, step.From.Name),
			Hint:    "An abstraction may fail more often and do more, never less. If the state cannot occur, add the invariant or the Requires that says so.",
			Local:   withEarlierInvariants(l, l.Local(plan, match, []ir.Stmt{goal})),
		})
	}
	return all
}

// abstracted runs a real call where the abstract gate holds, and computes whether the abstraction can match it.
func abstracted(l *program.Layer, step program.Step, concrete program.Call, gates program.Gates) (program.Snapshot, []ir.Stmt, ir.Expr) {
	abstract := concrete.Of(step.To)
	before, take := l.Snapshot(program.Written(l.Fields, step.From, step.To))
	match, matched := before.Match("abstract", program.Assumed, []program.Call{abstract}, ir.ReadAll(abstract.Results), ir.ReadAll(concrete.Results))
	return before, slices.Concat(abstract.AssumeGate(), take, concrete.Run(gates), match), matched
}

func withEarlierInvariants(l *program.Layer, local *obligation.Local) *obligation.Local {
	if l.Previous != nil {
		for _, claim := range l.Previous.Invariants {
			if !slices.Contains(local.Premises, claim) {
				local.Premises = append(local.Premises, claim)
			}
		}
	}
	return local
}
