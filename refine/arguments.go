package refine

import (
	"fmt"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// arguments, part of the vacuity rule: the local rules try only the arguments in the windows,
// so a call that a procedure or a message makes with any other must be one that they do not miss.
func arguments(p *program.Proof, l *program.Layer) []obligation.Obligation {
	var all []obligation.Obligation
	for _, procedure := range l.Roots() {
		if types := computedArguments(l, procedure); types != nil {
			all = append(all, passesInside(l, procedure, types))
		}
	}
	if r := p.Replicated; r != nil {
		for _, sender := range r.SendersOfOthers() {
			all = append(all, sendsInside(r, sender))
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
	local := assumingAlways(l, interleaved(l, procedure, func(call program.Call) []ir.Stmt { return notMissed(l, call) }, nil))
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

// sendsInside makes a message in any state, and applies it in any other. A source that has left the scope sends none.
func sendsInside(r *program.Replicated, sender *ir.Func) obligation.Obligation {
	calls, plan := r.Plan(sender)
	call, facts := calls[0], ir.NewVar("facts", ir.Facts)
	test, left := r.Outside(ir.ReadAll(program.Written(r.State(), sender)))
	self, chooseSelf := r.AnyReplica()
	effect := program.CallAt(r.Callee(sender.Effect), self, ir.ReadAll(call.Results))
	return obligation.Obligation{
		Rule: "vacuity", Detail: "arguments", Subjects: []string{sender.Name}, Pos: sender.Pos, Doubt: true, Edges: r.WindowsIn(sender.Results),
		Claim:   "no rule misses a message that " + sender.Name + " makes outside the scope",
		Failure: sender.Name + " makes a message outside the scope, which the other rules do not try",
		Hint:    "Add the value to the scope, keep the message inside it with an Assume, or rule the state out with an invariant.",
		Local: r.Local(ir.Declare([]*ir.Var{facts}, nil), plan, call.AssumeGate(), call.Run(program.Assumed), program.Assume(test, ir.Not(left)),
			[]ir.Stmt{&ir.Havoc{At: call.At, Facts: facts, Text: "at any replica"}}, chooseSelf, notMissed(r.Layer, effect)),
	}
}

// notMissed may test a call that has an argument outside the windows, and then ends the run.
func notMissed(l *program.Layer, call program.Call) []ir.Stmt {
	if l.WindowsIn(call.Action.Params) == nil {
		return nil
	}
	test, outside := l.Outside(call.Args)
	tests := [][]ir.Stmt{isHarmless(l, call), reliesOnNoClaim(l, call)}
	if constants := l.KeepToConstants(call.Pos, fmt.Sprintf("the call of %s at %s", call.Action.Name, call.Pos), call.Args); constants != nil {
		tests = append(tests, constants)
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

// reliesOnNoClaim fails if the call stands for a procedure, or counts as a mover or as idempotent. Those claims were shown
// only for arguments in the windows, and one state cannot vouch for them. A call that leaves the scope ends the run anyway.
func reliesOnNoClaim(l *program.Layer, made program.Call) []ir.Stmt {
	call := made.Again()
	if step, refined := refinementBehind(l, call.Action); refined {
		text := fmt.Sprintf("%s is not shown to refine %s for the call at %s", step.From.Name, step.To.Name, made.Pos)
		return append(call.AssumeGate(), ir.Demand(made.Pos, ir.False, text))
	}
	idempotent := slices.Contains(l.Idempotent, call.Action)
	if l.Mover(call.Action) == program.NonMover && !idempotent || len(program.Footprint(call.Action)) == 0 {
		return nil
	}
	claim, again := "move", []ir.Stmt(nil)
	if idempotent {
		claim, again = "be idempotent", doesNothingAgain(l, call)
	}
	before, take := l.Snapshot(program.Written(l.Fields, call.Action))
	test, left := before.Outside(nil)
	text := fmt.Sprintf("%s is not shown to %s for the call at %s", call.Action.Name, claim, made.Pos)
	return slices.Concat(call.AssumeGate(), take, call.Run(program.Assumed), test, []ir.Stmt{ir.Demand(made.Pos, left, text)}, again)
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
	return slices.Concat(gate, take, l.Covering(call.Run(program.Assumed), slices.Concat(l.Invariants, l.Always)...), test,
		[]ir.Stmt{&ir.If{Cond: left, Then: keepsInvariants(l, call.Action, site), Else: match}})
}
