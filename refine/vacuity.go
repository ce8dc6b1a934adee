package refine

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// vacuity: the proof is about something. Some state in the scope meets the
// invariants, each claimed action can run, what is assumed of each entry point
// can be true and is no Assert(false), and each procedure can return.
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
	for _, entry := range l.EntryPoints() {
		all = append(all, assumesNoFalsehood(l, entry)...)
	}
	return all
}

// assumesNoFalsehood: no call of an entry point reaches an assumed gate that is
// plainly false. That marks code as unreachable, and assuming so would show nothing.
func assumesNoFalsehood(l *program.Layer, entry *ir.Func) []obligation.Obligation {
	assumed := entry
	if entry.Role == ir.Procedure {
		assumed = l.Spec(entry)
	} else if len(l.Always) > 0 || entry.Part != ir.NoPart && entry.Part != ir.PartOperation {
		return nil // a search checks its gate
	}
	if assumed == nil || !slices.ContainsFunc(ir.Find[*ir.Assert](assumed.Body), isFalseGate) {
		return nil
	}
	calls, plan := l.Plan(entry)
	run := ir.Rewrite(calls[0].Of(assumed).Run(program.Checked), func(s ir.Stmt) ([]ir.Stmt, bool) {
		if gate, ok := s.(*ir.Assert); ok && !isFalseGate(gate) {
			return program.Assumed.Apply(s)
		}
		return nil, false
	})
	return []obligation.Obligation{{
		Rule: "vacuity", Detail: "false-gate", Subjects: []string{assumed.Name}, Pos: assumed.Pos, Doubt: true,
		Claim:   "no call of " + assumed.Name + " reaches an Assert(false)",
		Failure: "the gate of " + assumed.Name + " is only assumed, and a call can reach its Assert(false)",
		Hint:    "To assume something of the callers, assert that condition itself. To show that no call gets here, add an invariant.",
		Local:   l.Local(plan, run),
	}}
}

func isFalseGate(gate *ir.Assert) bool {
	constant, ok := gate.Cond.(*ir.Const)
	return ok && gate.Cause == ir.Gate && constant.Value.Int == 0
}

func isClaimed(l *program.Layer, action *ir.Func) bool {
	return l.Mover(action) != program.NonMover || action.Part != ir.NoPart || slices.Contains(l.Idempotent, action) || slices.ContainsFunc(slices.Concat(l.Abstractions, l.Operations), func(s program.Step) bool {
		return s.From == action || s.To == action
	})
}
