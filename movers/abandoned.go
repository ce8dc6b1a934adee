package movers

import (
	"fmt"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// abandoned, part of the reduction rule: every action keeps the gate of a right
// mover that writes and that a client may leave on its way.
//
// Such a step is dropped by moving it to the end of the run, which it does only
// while its gate holds. The gate rule shows that, unless it rests on the gate of
// an entry procedure's specification, which is assumed only until the step.
func abandoned(l *program.Layer) []obligation.Obligation {
	if !assumesSpecGate(l) {
		return nil
	}
	var all []obligation.Obligation
	left, touched, users := l.Abandoned(), footprints{}, l.Users()
	for _, action := range l.Actions {
		if !slices.Contains(left, action) || l.Mover(action) != program.Right || !program.Writes(action) || !program.HasGate(action) {
			continue
		}
		for _, other := range users.Rivals(action) {
			if !touched.affects(other, action) {
				continue
			}
			all = append(all, obligation.Obligation{
				Rule: "reduction", Detail: "abandoned", Subjects: []string{action.Name, other.Name}, Pos: action.Pos,
				Claim:   fmt.Sprintf("%s keeps the gate of an abandoned %s true", other.Name, action.Name),
				Failure: fmt.Sprintf("an abandoned %s cannot be dropped from a run: %s can break its gate", action.Name, other.Name),
				Hint:    "Weaken the gate to something that stays true, or drop the claim. If your clients never give up, put `give-up: false` under `search`.",
				Local:   keepsGate(l, other, action),
			})
		}
	}
	return all
}

// assumesSpecGate reports whether this layer or a later one refines an entry point to an action with a gate.
func assumesSpecGate(l *program.Layer) bool {
	return l != nil && (assumesSpecGate(l.Next) || slices.ContainsFunc(l.EntryPoints(), func(entry *ir.Func) bool {
		return l.Spec(entry) != nil && program.HasGate(l.Spec(entry))
	}))
}
