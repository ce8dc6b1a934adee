package refine

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// vacuity: the proof is about something. Some state in the scope meets the
// invariants, each claimed action can run, what is assumed of each entry point
// can be true, and each procedure can return.
func vacuity(l *program.Layer) []obligation.Obligation {
	var all []obligation.Obligation
	want := func(subjects []string, fn *ir.Func, claim, failure string, body ...[]ir.Stmt) {
		local := l.Local(append(body, []ir.Stmt{ir.Demand(fn.Pos, ir.False, claim)})...)
		local.Likely = true
		all = append(all, obligation.Obligation{
			Rule: "vacuity", Subjects: subjects, Pos: fn.Pos, Claim: claim, Failure: failure, Local: local, Wanted: true,
			Hint: "Every claim about it would hold for want of a case. Widen the scope, or weaken the condition that stops it.",
		})
	}
	if len(l.Invariants) > 0 {
		want(namesOf(l.Invariants), l.Invariants[0], "some state meets the invariants", "no state in the scope meets the invariants")
	}
	for _, action := range l.Actions {
		calls, plan := l.Plan(action)
		name, admitted := action.Name, slices.Concat(plan, calls[0].AssumeGate())
		switch assumed := program.HasGate(action) || len(action.Requires) > 0; {
		case isClaimed(l, action):
			want([]string{name}, action, name+" can run", name+" can run in no state of the scope", admitted, calls[0].Run(program.Assumed))
		case assumed && slices.Contains(l.EntryPoints(), action):
			want([]string{name}, action, "the gate of "+name+" can hold", "the gate of "+name+" holds in no state of the scope", admitted)
		}
	}
	for _, procedure := range l.Procedures {
		if name := procedure.Name; l.Reduces() {
			want([]string{name}, procedure, name+" can return", name+" can never return in the scope",
				l.Blocks(procedure, program.Assumed).Run(l.Flat(procedure)))
		}
	}
	return all
}

func isClaimed(l *program.Layer, action *ir.Func) bool {
	return l.Mover(action) != program.NonMover || action.Part != ir.NoPart || slices.Contains(l.Idempotent, action) || slices.ContainsFunc(slices.Concat(l.Abstractions, l.Operations), func(s program.Step) bool {
		return s.From == action || s.To == action
	})
}
