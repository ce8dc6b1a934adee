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
	moved := map[*ir.Func]program.Mover{}
	for _, procedure := range l.Roots() {
		for action, directions := range shapeOf(l, procedure).moved {
			moved[action] |= directions
		}
	}
	var all []obligation.Obligation
	for _, entry := range l.EntryPoints() {
		reads := assumedOf(l, entry)
		for _, action := range l.Actions {
			for _, direction := range []program.Mover{program.Right, program.Left} {
				// The contract rule shows that no action breaks a procedure's Requires.
				stable := entry.Role == ir.Procedure && direction == program.Left
				if moved[action].Is(direction) && !stable && ir.Writes(action.Body).Meets(reads) {
					all = append(all, keepsAdmission(l, action, entry, direction))
				}
			}
		}
	}
	return all
}

// assumedOf is the fields that the assumptions about an entry point read. An
// environment action that nobody can observe may be dropped from any run.
func assumedOf(l *program.Layer, entry *ir.Func) ir.VarSet {
	var body []ir.Stmt
	for _, claim := range entry.Requires {
		body = append(body, claim.Body...)
	}
	if entry.Role != ir.Procedure {
		isOperation := slices.ContainsFunc(l.Operations, func(op program.Step) bool { return op.From == entry })
		if !program.Writes(entry) && !isOperation && l.Next == nil {
			return nil
		}
		if program.HasGate(entry) {
			body = append(body, entry.Body...)
		}
	}
	return ir.Reads(body).State()
}

func keepsAdmission(l *program.Layer, action, entry *ir.Func, direction program.Mover) obligation.Obligation {
	bare := *entry
	bare.Requires = nil
	calls, plan := l.Plan(action, &bare)
	step, call := calls[0], calls[1].Of(entry)
	admitted := func() ([]ir.Stmt, ir.Expr) {
		requires, required := call.Requires()
		if entry.Role == ir.Procedure {
			return requires, required
		}
		gate, holds := call.Gate()
		return append(requires, gate...), ir.And(required, holds)
	}
	before, was := admitted()
	after, is := admitted()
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
