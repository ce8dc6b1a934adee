package movers

import (
	"fmt"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// failurePreservation: where a left mover's gate holds and another action's
// fails, some step of the mover leaves it failing.
func failurePreservation(l *program.Layer) []obligation.Obligation {
	var all []obligation.Obligation
	touched, users := footprints{}, l.Users()
	for _, left := range l.Actions {
		if !l.Mover(left).Is(program.Left) {
			continue
		}
		waits, others := ir.Has[*ir.Assume](left.Body), users.Rivals(left)
		if waits {
			others = l.Actions
		}
		for _, other := range others {
			if program.HasGate(other) && (waits || touched.affects(left, other)) {
				all = append(all, keepsFailure(l, swap{other, left, left, program.Left}))
			}
		}
	}
	return all
}

func keepsFailure(l *program.Layer, s swap) obligation.Obligation {
	calls, plan := l.Plan(s.second, s.first)
	left, other := calls[0], calls[1]
	gate, holds := other.Gate()
	gateAfter, holdsAfter := other.Gate()
	stillFails := ir.NewVar("stillFails", ir.Bool)
	step := &ir.Exists{
		Var: stillFails, Widen: true, Near: left.Args, Title: "moved left",
		Body: slices.Concat(left.Run(program.Stepping), gateAfter, []ir.Stmt{ir.When(holdsAfter, shown(other)...), &ir.Accept{}}),
	}
	return obligation.Obligation{
		Rule: "failure-preservation", Subjects: []string{s.second.Name, s.first.Name}, Pos: s.claimed.Pos,
		Claim:   fmt.Sprintf("%s cannot mend a failing gate of %s", s.second.Name, s.first.Name),
		Failure: s.denial() + "it can hide a failure of " + s.other(),
		Hint:    "Moving it left would turn a failing call into a passing one. State that condition as a Requires, not as a gate.",
		// Running the other action last finds the assertion that fails, to show it.
		Local: l.Local(plan, left.AssumeGate(), gate, []ir.Stmt{&ir.Assume{Cond: ir.Not(holds)}, step, &ir.Assume{Cond: ir.Not(ir.Read(stillFails))}},
			other.Run(program.Checked)),
	}
}

// shown ends an attempt with a call that only a counterexample looks at.
func shown(call program.Call) []ir.Stmt { return append(call.Again().Run(program.Erased), ir.Stop()) }
