package movers

import (
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// nonblocking: where a left mover's gate holds, it has a step.
func nonblocking(l *program.Layer) []obligation.Obligation {
	var all []obligation.Obligation
	for _, action := range l.Actions {
		if !l.Mover(action).Is(program.Left) {
			continue
		}
		calls, plan := l.Plan(action)
		steps := ir.NewVar("steps", ir.Bool)
		step := &ir.Exists{
			Var: steps, Widen: true, Near: calls[0].Args, Title: "run",
			Body: append(calls[0].Run(program.Stepping), &ir.Accept{}),
		}
		all = append(all, obligation.Obligation{
			Rule: "nonblocking", Subjects: []string{action.Name}, Pos: action.Pos,
			Claim:   action.Name + " can always take a step",
			Failure: action.Name + " is not a left mover: it can block",
			Hint:    "A left mover runs after the commit point, where the block can no longer wait. Make the condition a gate, or drop the claim.",
			Local:   l.Local(plan, calls[0].AssumeGate(), []ir.Stmt{step, ir.Demand(action.Pos, ir.Read(steps), "")}),
		})
	}
	return all
}
