package refine

import (
	"fmt"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// edges, part of the vacuity rule: the other rules try only the arguments and
// choices in the windows, so no step that stays in the scope may need others.
func edges(l *program.Layer) []obligation.Obligation {
	var all []obligation.Obligation
	for _, procedure := range l.Roots() {
		if types := computedArguments(l, procedure); types != nil {
			all = append(all, passesInside(l, procedure, types))
		}
	}
	for _, step := range l.Abstractions {
		if types := l.ChosenWindows(step.To); types != nil {
			calls, plan := l.Plan(step.From)
			before, match, matched := abstracted(l, step, calls[0], program.Assumed)
			test := matchesInside(before, calls[0].Of(step.To), ir.ReadAll(calls[0].Results), matched)
			leaves, left := before.Outside(nil)
			leaves = append(leaves, ir.When(ir.And(matched, left), keepsInvariants(l, step.From, "by leaving the scope, "+step.From.Name)...))
			all = append(all, choosesInside(step, types, withEarlierInvariants(l, l.Local(plan, match, leaves, test))))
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

// computedArguments lists the types of which a procedure might pass an action a value outside the window.
func computedArguments(l *program.Layer, procedure *ir.Func) []*ir.Type {
	var params []*ir.Var
	code := &ir.Func{Body: l.Flat(procedure)}
	for _, action := range l.Called(procedure) {
		params = append(params, action.Params...)
		if len(action.Results) > 0 {
			code.Body = slices.Concat(code.Body, action.Body)
		}
	}
	var types []*ir.Type
	for _, t := range l.WindowsIn(params) {
		if l.MayMakeOther(code, t) {
			types = append(types, t)
		}
	}
	return types
}

func passesInside(l *program.Layer, procedure *ir.Func, types []*ir.Type) obligation.Obligation {
	atCall := func(call program.Call) []ir.Stmt {
		if l.WindowsIn(call.Action.Params) == nil {
			return nil
		}
		test, outside := l.Outside(call.Args)
		tests := [][]ir.Stmt{isHarmless(l, call), reliesOnNoClaim(l, call)}
		if test := l.KeepToConstants(call.Pos, fmt.Sprintf("the call of %s at %s", call.Action.Name, call.Pos), call.Args); test != nil {
			tests = append(tests, test)
		}
		for _, step := range l.Abstractions {
			if step.To == call.Action {
				concrete := call.Of(step.From)
				_, match, matched := abstracted(l, step, concrete, program.Checked)
				text := fmt.Sprintf("%s cannot match the call of %s at %s", step.To.Name, step.From.Name, call.Pos)
				tests = append(tests, slices.Concat(concrete.AssumeRequires(), match, []ir.Stmt{ir.Demand(call.Pos, matched, text)}))
			}
		}
		return slices.Concat(call.AssumeRequires(), test, []ir.Stmt{ir.When(outside, program.Maybe(program.OneOf(tests...), ir.Stop()))})
	}
	local := l.Local(interleaved(l, procedure, atCall, nil))
	if len(l.Abstractions) > 0 {
		local = withEarlierInvariants(l, local)
	}
	return obligation.Obligation{
		Rule: "vacuity", Detail: "arguments", Subjects: []string{procedure.Name}, Pos: procedure.Pos, Doubt: true, Edges: types,
		Claim:   "no rule misses a call that " + procedure.Name + " makes with an argument outside the scope",
		Failure: procedure.Name + " passes an argument outside the scope, which the other rules do not try",
		Hint:    "Add the value to the scope, keep the argument inside it with an Assume, or use --engine smt. --no-reduce shows whether a run goes wrong.",
		Local:   local,
	}
}

// reliesOnNoClaim fails if the call stands for a procedure or counts as a mover. Those claims were shown only for
// arguments in the windows, and one state cannot vouch for them. A mover that leaves the scope ends the run anyway.
func reliesOnNoClaim(l *program.Layer, made program.Call) []ir.Stmt {
	call := made.Again()
	if step, refined := refinementBehind(l, call.Action); refined {
		text := fmt.Sprintf("%s is not shown to refine %s for the call at %s", step.From.Name, step.To.Name, made.Pos)
		return append(call.AssumeGate(), ir.Demand(made.Pos, ir.False, text))
	}
	if l.Mover(call.Action) == program.NonMover || len(program.Footprint(call.Action)) == 0 {
		return nil
	}
	before, take := l.Snapshot(program.Written(l.Fields, call.Action))
	test, left := before.Outside(nil)
	text := fmt.Sprintf("%s is not shown to move for the call at %s", call.Action.Name, made.Pos)
	return slices.Concat(call.AssumeGate(), take, call.Run(program.Assumed), test, []ir.Stmt{ir.Demand(made.Pos, left, text)})
}

// refinementBehind finds the earlier refinement whose specification is the action, or is abstracted by it.
func refinementBehind(l *program.Layer, action *ir.Func) (program.Step, bool) {
	gives := func(step program.Step) bool { return step.To == action }
	for ; l.Previous != nil; l = l.Previous {
		if i := slices.IndexFunc(l.Abstractions, gives); i >= 0 {
			action = l.Abstractions[i].From
		}
		if i := slices.IndexFunc(l.Previous.Refinements, gives); i >= 0 {
			return l.Previous.Refinements[i], true
		}
	}
	return program.Step{}, false
}

// isHarmless fails unless a call does what one with arguments in the windows can. If the
// state leaves the scope, a search stops there too, and only what it checks has to be true.
func isHarmless(l *program.Layer, made program.Call) []ir.Stmt {
	call, site := made.Again(), fmt.Sprintf("the call of %s at %s", made.Action.Name, made.Pos)
	gate := call.AssumeGate()
	call.Ensures = func(e *ir.Ensures) []ir.Stmt {
		return program.Demand(e.Claim, e.Args, site+" does not ensure "+e.Claim.Name)
	}
	before, take := l.Snapshot(program.Written(l.Fields, call.Action))
	test, left := before.Outside(nil)
	other, choose := program.AnyCall(call.Action)
	match, matched := before.MatchInside(choose, other, ir.ReadAll(call.Results))
	match = append(match, ir.Demand(made.Pos, matched, site+" does what no call in the scope can"))
	return slices.Concat(gate, take, l.Covering(call.Run(program.Assumed), l.Invariants...), test,
		[]ir.Stmt{&ir.If{Cond: left, Then: keepsInvariants(l, call.Action, site), Else: match}})
}

// keepsInvariants ends a run, and fails if the action has made an invariant false.
func keepsInvariants(l *program.Layer, action *ir.Func, who string) []ir.Stmt {
	var kept [][]ir.Stmt
	for _, claim := range l.Invariants {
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
