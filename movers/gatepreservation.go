package movers

import (
	"fmt"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// gatePreservation: where both gates hold, a right mover keeps every action's
// gate true, and every action keeps a left mover's gate true.
func gatePreservation(l *program.Layer) []obligation.Obligation {
	var all []obligation.Obligation
	touched := footprints{}
	for _, s := range swaps(l) {
		if !program.HasGate(s.second) || !touched.affects(s.first, s.second) {
			continue
		}
		why := "it can break the gate of " + s.other()
		if s.direction == program.Left {
			why = s.other() + " can break its gate"
		}
		all = append(all, obligation.Obligation{
			Rule: "gate-preservation", Subjects: []string{s.first.Name, s.second.Name}, Pos: s.claimed.Pos,
			Claim:   fmt.Sprintf("%s keeps the gate of %s true", s.first.Name, s.second.Name),
			Failure: s.denial() + why,
			Hint:    "Swapping the two would hide this failure. Strengthen a gate so that the calls exclude each other, or drop the claim.",
			Local:   keepsGate(l, s.first, s.second),
		})
	}
	return all
}

// lastingGates, part of the reduction rule: every action keeps the gate of each call that the proof drops from a run.
// word fills in what the report says of one such pair.
func lastingGates(l *program.Layer, dropped []*ir.Func, word func(o *obligation.Obligation, call, other string)) []obligation.Obligation {
	var all []obligation.Obligation
	touched, users := footprints{}, l.Users()
	for _, call := range dropped {
		for _, other := range users.Rivals(call) {
			if touched.affects(other, call) {
				o := obligation.Obligation{Rule: "reduction", Subjects: []string{call.Name, other.Name}, Pos: call.Pos, Local: keepsGate(l, other, call)}
				word(&o, call.Name, other.Name)
				all = append(all, o)
			}
		}
	}
	return all
}

func keepsGate(l *program.Layer, step, gated *ir.Func) *obligation.Local {
	calls, plan := l.Plan(step, gated)
	return l.Local(plan, calls[0].AssumeGate(), calls[1].AssumeGate(), calls[0].Run(program.Erased), calls[1].Run(program.Checked))
}
