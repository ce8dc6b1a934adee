package refine

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// loops, part of the termination rule: each action that the local rules use
// can finish. One that spun for ever would pass them all by having no outcome.
func loops(l *program.Layer) []obligation.Obligation {
	if len(l.Invariants)+len(l.Movers)+len(l.Procedures)+len(l.Abstractions)+len(l.Operations)+len(l.Idempotent) == 0 {
		return nil
	}
	var all []obligation.Obligation
	add := func(fn *ir.Func, local *obligation.Local) {
		all = append(all, obligation.Obligation{
			Rule: "termination", Detail: "loop", Subjects: []string{fn.Name}, Pos: fn.Pos,
			Claim: "the loops of " + fn.Name + " end", Failure: fn.Name + " can loop for ever",
			Hint:  "No other thread runs during an action. To wait for a condition, use actions.Assume.",
			Local: local,
		})
	}
	hasLoop := func(fn *ir.Func) bool { return ir.Has[*ir.Loop](fn.Body) }
	if l.Previous == nil && hasLoop(l.Init) {
		add(l.Init, &obligation.Local{World: l.World, Body: program.MustEnd(start(l))})
	}
	actions := slices.Clone(l.Actions)
	for _, step := range l.Abstractions {
		actions = append(actions, step.From)
	}
	for _, action := range actions {
		if hasLoop(action) {
			calls, plan := l.Plan(action)
			add(action, l.Local(plan, calls[0].AssumeGate(), program.MustEnd(calls[0].Run(program.Assumed))))
		}
	}
	return all
}
