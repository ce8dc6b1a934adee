package refine

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// Idempotence says that an action that may be sent twice does nothing the second time,
// whatever ran in between. By induction: after its first run it is spent, which
// means that its Requires is true and it can neither fail nor change the state, and every action keeps it so.
func Idempotence(l *program.Layer) []obligation.Obligation {
	var all []obligation.Obligation
	users := l.Users()
	for _, action := range l.Idempotent {
		calls, plan := l.Plan(action)
		call, own := calls[0], program.Written(l.Fields, action)
		again := doesNothingAgain(l, call)
		o := obligation.Obligation{
			Rule: "idempotence", Subjects: []string{action.Name}, Pos: action.Pos,
			Claim: action.Name + " does nothing the second time", Failure: action.Name + " is not idempotent",
			Hint:  "Let it recognise a call that it has seen, for good; or have it delivered exactly once.",
			Local: l.Local(plan, call.AssumeGate(), call.Run(program.Assumed), again),
		}
		all = append(all, o)

		acts := ir.NewVar("acts", ir.Bool)
		start, takeStart := l.Snapshot(own)
		spent := slices.Concat(call.AssumeGate(), takeStart, []ir.Stmt{
			&ir.Exists{Var: acts, Body: append(call.Again().Run(program.Assumed), ir.When(start.Changed(), &ir.Accept{}))},
			&ir.Assume{Cond: ir.Not(ir.Read(acts))},
		})
		// The inert run is there for the trace. It must be optional, as a spent action may wait instead.
		shown := []ir.Stmt{program.OneOf(call.Again().Run(program.Assumed), nil)}
		for _, other := range users.Writers(program.Footprint(action)) {
			// A plan of its own, since the caller may have gone on with the same linear values.
			between, choose := l.Plan(other)
			o.Subjects, o.Claim = []string{action.Name, other.Name}, action.Name+" still does nothing after "+other.Name
			o.Failure = action.Name + " is not idempotent: " + other.Name + " lets a duplicate act again"
			o.Local = l.Local(plan, choose, program.SameReplica(call, between[0], true), spent, shown,
				between[0].AssumeGate(), between[0].Run(program.Assumed), again)
			all = append(all, o)
		}
	}
	return all
}

func doesNothingAgain(l *program.Layer, call program.Call) (body []ir.Stmt) {
	action := call.Action
	for _, claim := range action.Requires {
		if len(ir.Touches(claim.Body)) > 0 {
			body = append(body, program.Demand(claim, call.Args, "the second "+action.Name+" requires "+claim.Name+", which is false")...)
		}
	}
	before, take := l.Snapshot(program.Written(l.Fields, action))
	return slices.Concat(body, take, call.Again().Run(program.Checked),
		[]ir.Stmt{ir.Demand(action.Pos, ir.Not(before.Changed()), "the second "+action.Name+" changes the state")})
}
