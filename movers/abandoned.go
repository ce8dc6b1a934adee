package movers

import (
	"fmt"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// abandoned, part of the reduction rule: a step that a client leaves behind can be moved, although
// the gates of the entry procedures' specifications are only assumed.
func abandoned(l *program.Layer) []obligation.Obligation {
	if !l.GivesUp() {
		return nil
	}
	return append(droppedGates(l), specAdmission(l)...)
}

// droppedGates: every action keeps the gate of a block's right mover that writes.
//
// If the client gives up before the commit point, that step is dropped by moving it to the end of the run,
// which it does only while its gate holds. The gate rule shows that, unless it rests on an assumption.
func droppedGates(l *program.Layer) []obligation.Obligation {
	if !assumesSpecGate(l) {
		return nil
	}
	var called []*ir.Func
	for _, procedure := range l.Reduced() {
		called = append(called, l.Called(procedure)...)
	}
	dropped := slices.DeleteFunc(slices.Clone(l.Actions), func(action *ir.Func) bool {
		return !slices.Contains(called, action) || l.Mover(action) != program.Right || !program.Writes(action) || !program.HasGate(action)
	})
	return lastingGates(l, dropped, func(o *obligation.Obligation, action, other string) {
		o.Detail = "abandoned"
		o.Claim = fmt.Sprintf("%s keeps the gate of an abandoned %s true", other, action)
		o.Failure = fmt.Sprintf("an abandoned %s cannot be dropped from a run: %s can break its gate", action, other)
		o.Hint = "Weaken the gate to something that stays true, or drop the claim. If your clients never give up, put `give-up: false` under `search`."
	})
}

// assumesSpecGate reports whether this layer or a later one refines an entry point to an action with a gate.
func assumesSpecGate(l *program.Layer) bool {
	return l != nil && (assumesSpecGate(l.Next) || slices.ContainsFunc(l.EntryPoints(), func(entry *ir.Func) bool {
		return l.Spec(entry) != nil && program.HasGate(l.Spec(entry))
	}))
}

// specAdmission is admission for what is assumed of the entry procedures' specifications, and for the
// movers that may be left on their way. Those move even in a run that has only whole blocks.
func specAdmission(l *program.Layer) []obligation.Obligation {
	var all []obligation.Obligation
	left := l.Abandoned()
	for _, spec := range entrySpecs(l) {
		reads := conditionsOf(spec)
		for _, action := range l.Actions {
			for _, direction := range []program.Mover{program.Right, program.Left} {
				if slices.Contains(left, action) && l.Mover(action).Is(direction) && ir.Writes(action.Body).Meets(reads) {
					all = append(all, keepsAdmission(l, action, spec, direction))
				}
			}
		}
	}
	return all
}

// entrySpecs lists the actions that the layer's entry procedures become, here or later, but for those that admission covers.
func entrySpecs(l *program.Layer) []*ir.Func {
	seen := admitted(l)
	covered := len(seen)
	for at := l; at != nil; at = at.Next {
		for _, entry := range at.EntryPoints() {
			for _, fn := range []*ir.Func{entry, at.Spec(entry)} {
				if fn != nil && fn.Role != ir.Procedure && !slices.ContainsFunc(seen, func(known *ir.Func) bool { return known.Name == fn.Name }) {
					seen = append(seen, fn)
				}
			}
		}
	}
	return seen[covered:]
}
