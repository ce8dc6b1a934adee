package refine

import (
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// refinement runs a layer's refined entry points, and the environment actions
// that their specifications can account for, against those specifications.
func (u unreduced) refinement() []obligation.Obligation {
	var all []obligation.Obligation
	for _, l := range u.Layers {
		spec, visible := newSpecification(u.Real), l.Visible()
		spec.assumesGates = true
		var names []string
		for _, entry := range l.Entries {
			switch fn := l.Callee(entry); {
			case l.Spec(fn) != nil:
				spec.add(entry, issuing(l, l.Spec(fn)))
				names = append(names, entry)
			case u.Real.Callee(entry).Role != ir.Procedure && within(program.Footprint(fn), l.Observable()):
				spec.add(entry, issuing(l, fn))
			}
		}
		if len(names) == 0 {
			continue
		}
		system := u.system(u.Real)
		system.Gates, system.GiveUp = program.Checked, false
		unsettled := program.Written(visible, u.detached()...)
		system.Runs = func(entry string) bool {
			return spec.has(entry) && !spec.mayExcuseWrongly(entry, unsettled) || u.isUnseen(l, entry)
		}
		system.Excused = func(entry string) *ir.Func { return l.Spec(l.Callee(entry)) }
		if spec.chooses() {
			// Otherwise a gate that fails only after another choice than the real one would excuse the run.
			settled := slices.DeleteFunc(slices.Clone(visible), func(field *ir.Var) bool { return slices.Contains(unsettled, field) })
			system.BeforeObserved = []ir.Stmt{compare(ir.Matched, settled)}
		}
		search := spec.monitored(system)
		search.AtRest = &ir.Func{Name: "rest", Body: []ir.Stmt{compare(ir.Rested, visible)}}
		all = append(all, u.saying(system, obligation.Obligation{
			Rule: "refinement", Subjects: names, Pos: u.Real.Callee(names[0]).Pos,
			Claim:   "every run of " + strings.Join(names, " and ") + " has the results and the final state of a run of their specifications",
			Failure: "no run of the specifications has the results and the final state of this one", Search: search,
		}))
	}
	return all
}

// isUnseen reports whether an entry point is an action that no specification of a layer can notice. One with
// a gate on the state is left out, since that might hold only halfway through a block.
func (u unreduced) isUnseen(l *program.Layer, entry string) bool {
	versions := u.Versions(entry)
	return versions[0].Role != ir.Procedure && !slices.ContainsFunc(versions, func(fn *ir.Func) bool {
		return gateReadsState(fn) || len(program.Written(l.Observable(), fn)) > 0
	})
}

// detached lists the actions that may land after their procedure has returned.
func (u unreduced) detached() []*ir.Func {
	var actions []*ir.Func
	for _, fn := range u.Real.Procedures {
		for _, async := range ir.Find[*ir.Async](fn.Body) {
			actions = append(actions, u.Real.Callee(async.Arm.Call.Callee))
		}
		for _, q := range ir.Find[*ir.Quorum](fn.Body) {
			if u.Real.HasLateArms(q) {
				actions = append(actions, u.Real.Callee(q.Arm.Call.Callee))
			}
		}
	}
	return actions
}

// mayExcuseWrongly reports whether an entry point's gate could fail after another choice than the real one,
// which the real state cannot rule out in the fields that a call on its way may still write.
func (s *specification) mayExcuseWrongly(entry string, unsettled []*ir.Var) bool {
	action := s.actions[entry]
	touched := program.Footprint(action)
	return s.chooses() && gateReadsState(action) && slices.ContainsFunc(unsettled, func(field *ir.Var) bool { return touched[field] })
}

func within(fields ir.VarSet, allowed []*ir.Var) bool {
	for field := range fields {
		if !slices.Contains(allowed, field) {
			return false
		}
	}
	return true
}
