package refine

import (
	"fmt"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// choices, part of the vacuity rule: the other rules try only the choices
// in the windows, so no step that stays in the scope may need others.
func choices(l *program.Layer) []obligation.Obligation {
	var all []obligation.Obligation
	for _, step := range l.Abstractions {
		if types := l.ChosenWindows(step.To); types != nil {
			calls, plan := l.Plan(step.From)
			before, match, matched := abstracted(l, step, calls[0], program.Assumed)
			test := matchesInside(before, calls[0].Of(step.To), ir.ReadAll(calls[0].Results), matched)
			leaves, left := before.Outside(nil)
			leaves = append(leaves, ir.When(ir.And(matched, left), keepsInvariants(l, step.From, "by leaving the scope, "+step.From.Name)...))
			all = append(all, choosesInside(step, types, withEarlierInvariants(l, assumingAlways(l, plan, match, leaves, test))))
		}
	}
	for _, step := range l.Refinements {
		if types := l.ChosenWindows(step.To); types != nil {
			m := newMatcher(l, step)
			m.doubt = func(results []ir.Expr, matched ir.Expr) []ir.Stmt {
				return matchesInside(m.Before, m.Call.Of(step.To), results, matched)
			}
			all = append(all, choosesInside(step, types, l.Local(m.run())))
		}
	}
	return all
}

// assumingAlways is a local obligation that also assumes what the search for `always` shows of the states in the scope.
func assumingAlways(l *program.Layer, body ...[]ir.Stmt) *obligation.Local {
	local := l.Local(body...)
	local.Premises = append(local.Premises, l.Always...)
	return local
}

// keepsInvariants ends a run, and fails if the action has made an invariant false, or what is claimed `always`.
func keepsInvariants(l *program.Layer, action *ir.Func, who string) []ir.Stmt {
	var kept [][]ir.Stmt
	for _, claim := range slices.Concat(l.Invariants, l.Always) {
		if ir.Writes(action.Body).Meets(ir.Touches(claim.Body)) {
			kept = append(kept, program.DemandForAll(claim, who+" can make "+claim.Name+" false"))
		}
	}
	return []ir.Stmt{program.OneOf(kept...), ir.Stop()}
}

// matchesInside fails if a step stays in the scope, but the call has matched it only by a choice outside.
func matchesInside(before program.Snapshot, call program.Call, results []ir.Expr, matched ir.Expr) []ir.Stmt {
	test, left := before.Outside(results)
	match, inside := before.MatchInside(nil, call, results)
	match = append(match, ir.Demand(call.Pos, inside, "the state and the results stay in the scope"))
	return append(test, ir.When(ir.And(matched, ir.Not(left)), match...))
}

func choosesInside(step program.Step, types []*ir.Type, local *obligation.Local) obligation.Obligation {
	return obligation.Obligation{
		Rule: "vacuity", Detail: "choices", Subjects: []string{step.From.Name, step.To.Name}, Pos: step.To.Pos, Doubt: true, Edges: types,
		Claim:   fmt.Sprintf("where %s stays in the scope, so can the choices of %s", step.From.Name, step.To.Name),
		Failure: fmt.Sprintf("%s matches a step of %s only by a choice outside the scope, which no other rule makes", step.To.Name, step.From.Name),
		Hint:    "Let it take that step without such a choice, or use --engine smt.",
		Local:   local,
	}
}
