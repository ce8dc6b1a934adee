package movers

import (
	"fmt"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// admission, part of the reduction rule: what is assumed of an entry point is
// never true only in the middle of a block.
//
// A called action that fails after a swap is caught by the gate rule. An entry
// point's gate and Requires are assumed instead, so a swap that made them false
// would drop a real run from the proof without a trace.
func admission(l *program.Layer) []obligation.Obligation {
	promises := promisesOfRuns(l)
	if !promises && !refinesFrom(l) {
		return nil
	}
	moved := map[*ir.Func]program.Mover{}
	for _, procedure := range l.Reduced() {
		for action, directions := range shapeOf(l, procedure).moved {
			moved[action] |= directions
		}
	}
	for _, action := range l.Abandoned() {
		moved[action] |= l.Mover(action)
	}
	var all []obligation.Obligation
	for _, entry := range admitted(l) {
		var reads ir.VarSet
		// A refinement leaves a program that still has the entry points' gates, but not their Requires.
		if promises || len(entry.Requires) > 0 {
			reads = assumedOf(l, entry)
		}
		for _, action := range l.Actions {
			for _, direction := range []program.Mover{program.Right, program.Left} {
				// The contract rule shows that no action breaks a procedure's Requires.
				stable := entry.Role == ir.Procedure && direction == program.Left
				if moved[action].Is(direction) && !stable && ir.Writes(action.Body).Meets(reads) {
					all = append(all, keepsAdmission(l, action, entry, direction))
				}
			}
			if moved[action].Is(program.Right) && l.DrawsIDs(action) && !unobservable(l, entry) {
				all = append(all, keepsIDsPrivate(l, action, entry)...)
			}
		}
	}
	return all
}

// promisesOfRuns reports whether the proof says anything of all runs from this
// layer on: that they are linearizable, or that some gate never fails in them.
func promisesOfRuns(l *program.Layer) bool {
	for ; l != nil; l = l.Next {
		gated := func(procedure *ir.Func) bool {
			return program.HasGate(procedure) || slices.ContainsFunc(l.Called(procedure), program.HasGate)
		}
		if len(l.Operations) > 0 || slices.ContainsFunc(l.Procedures, gated) {
			return true
		}
	}
	return false
}

func refinesFrom(l *program.Layer) bool {
	return l != nil && (len(l.Refinements) > 0 || refinesFrom(l.Next))
}

// admitted lists the entry points, and what later layers abstract those that are actions to.
func admitted(l *program.Layer) []*ir.Func {
	entries := l.EntryPoints()
	for later := l.Next; later != nil; later = later.Next {
		for _, name := range l.Entries {
			fn := later.Callee(name)
			if l.Callee(name).Role != ir.Procedure && !slices.ContainsFunc(entries, func(seen *ir.Func) bool { return seen.Name == fn.Name }) {
				entries = append(entries, fn)
			}
		}
	}
	return entries
}

// unobservable reports whether an entry point is an environment action that may be dropped from any run.
// One that only reads may not if a refinement answers for what it sees, and it has a Requires or takes an id.
func unobservable(l *program.Layer, entry *ir.Func) bool {
	isOperation := slices.ContainsFunc(l.Operations, func(op program.Step) bool { return op.From == entry })
	watches := len(l.Refinements) > 0 && (len(entry.Requires) > 0 || l.Issue(ir.ReadAll(entry.Params)) != nil)
	return entry.Role != ir.Procedure && !program.Writes(entry) && !isOperation && !watches && l.Next == nil
}

// keepsIDsPrivate backs the assumption that the ids in a call's arguments were issued before the step that it swaps with.
func keepsIDsPrivate(l *program.Layer, action, entry *ir.Func) []obligation.Obligation {
	call, choose := program.AnyCall(entry)
	before, wereIssued := l.AllIssued(call.Args)
	if before == nil {
		return nil
	}
	after, areIssued := l.AllIssued(call.Args)
	calls, plan := l.Plan(action)
	start := []ir.Stmt{&ir.Note{At: call.At, Kind: ir.Called, Func: entry, Args: call.Args}}
	claim, hint := "run on", "Let it wait for, or require, one that a finished block has stored."
	switch {
	case l.Outlives(entry):
		// Its client can give up, and let it wait for the rest of the block.
		start = append(call.AssumeGate(), start...)
		claim, hint = "be called with", "Let it require one that a finished block has stored. Waiting is not enough, since its client may give up."
	case entry.Role != ir.Procedure:
		start = slices.Concat(call.AssumeGate(), call.Run(program.Assumed))
	}
	return []obligation.Obligation{{
		Rule: "reduction", Detail: "entry-id", Subjects: []string{action.Name, entry.Name}, Pos: entry.Pos,
		Claim:   fmt.Sprintf("%s cannot %s an id that %s has only just drawn", entry.Name, claim, action.Name),
		Failure: fmt.Sprintf("%s may run in the middle of a block, on the id that %s has just drawn", entry.Name, action.Name),
		Hint:    "Nothing calls " + entry.Name + ", so it gets any id. " + hint,
		Local: l.Local(plan, choose, calls[0].AssumeGate(), program.Assume(before, ir.Not(wereIssued)), calls[0].Run(program.Erased),
			program.Assume(after, areIssued), call.AssumeRequires(), start, []ir.Stmt{ir.Demand(entry.Pos, ir.False, "")}),
	}}
}

// assumedOf is the fields that the assumptions about an entry point read.
func assumedOf(l *program.Layer, entry *ir.Func) ir.VarSet {
	if unobservable(l, entry) {
		return nil
	}
	return conditionsOf(entry)
}

// conditionsOf is the fields that a function's Requires, and an action's gate, may read.
func conditionsOf(entry *ir.Func) ir.VarSet {
	var body []ir.Stmt
	for _, claim := range entry.Requires {
		body = append(body, claim.Body...)
	}
	if entry.Role != ir.Procedure && program.HasGate(entry) {
		body = append(body, entry.Body...)
	}
	return ir.Reads(body).State()
}

func keepsAdmission(l *program.Layer, action, entry *ir.Func, direction program.Mover) obligation.Obligation {
	bare := *entry
	bare.Requires = nil
	calls, plan := l.Plan(action, &bare)
	step, call := calls[0], calls[1].Of(entry)
	allowed := func() ([]ir.Stmt, ir.Expr) {
		requires, required := call.Requires()
		if entry.Role == ir.Procedure {
			return requires, required
		}
		gate, holds := call.Gate()
		return append(requires, gate...), ir.And(required, holds)
	}
	before, was := allowed()
	after, is := allowed()
	change := "false"
	if direction == program.Right {
		was, is, change = ir.Not(was), ir.Not(is), "true"
	}
	tested := &ir.Note{At: call.At, Kind: ir.Called, Func: entry, Args: call.Args}
	return obligation.Obligation{
		Rule: "reduction", Detail: "entry-" + direction.String(), Subjects: []string{action.Name, entry.Name}, Pos: entry.Pos,
		Claim:   fmt.Sprintf("%s does not make what is assumed of %s %s", action.Name, entry.Name, change),
		Failure: fmt.Sprintf("%s may start in the middle of a block: %s makes its gate or Requires %s", entry.Name, action.Name, change),
		Hint:    "Nothing calls " + entry.Name + ", so its gate is only assumed. Let it wait with actions.Assume instead, or call it from a procedure.",
		Local: l.Local(plan, step.AssumeGate(), program.Assume(before, was), step.Run(program.Erased), []ir.Stmt{tested},
			after, []ir.Stmt{ir.Demand(entry.Pos, is, "what is assumed of this call has become "+change)}),
	}
}
