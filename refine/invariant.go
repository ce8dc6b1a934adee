package refine

import (
	"fmt"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// invariant: each is true at the start, and kept by every action whose gate
// holds. One with parameters holds for all their values.
func invariant(l *program.Layer) []obligation.Obligation {
	var all []obligation.Obligation
	users, started := l.Users(), start(l)
	for _, claim := range l.Invariants {
		all = append(all, trueAtStart(l, started, claim))
		for _, action := range users.Writers(ir.Touches(claim.Body)) {
			all = append(all, keptBy(l, claim, action))
		}
	}
	for _, action := range l.Actions {
		if l.PicksIDs(action) {
			all = append(all, forgesNoID(l, action))
		}
	}
	return all
}

// start puts the state where every run starts.
func start(l *program.Layer) []ir.Stmt { return startWith(l, program.Checked) }

func startWith(l *program.Layer, gates program.Gates) []ir.Stmt {
	reset := &ir.Assign{Targets: ir.ReadAll(l.Fields)}
	for _, field := range l.Fields {
		reset.Values = append(reset.Values, ir.ZeroOf(field.Type))
	}
	return append([]ir.Stmt{reset}, program.Call{At: ir.At{Pos: l.Init.Pos}, Action: l.Init}.Run(gates)...)
}

func trueAtStart(l *program.Layer, started []ir.Stmt, claim *ir.Func) obligation.Obligation {
	if len(claim.Params) > 0 {
		started = l.Covering(started, claim)
	}
	return obligation.Obligation{
		Rule: "invariant", Detail: "start", Subjects: []string{claim.Name}, Pos: claim.Pos,
		Claim:   claim.Name + " is true at the start",
		Failure: claim.Name + " is not an invariant: it is false at the start",
		Hint:    "The state starts at its zero value unless a //mover:init method sets it.",
		Local:   &obligation.Local{World: l.World, Body: slices.Concat(started, program.DemandForAll(claim, claim.Name+" is false"))},
	}
}

func keptBy(l *program.Layer, claim, action *ir.Func) obligation.Obligation {
	calls, plan := l.Plan(action)
	return obligation.Obligation{
		Rule: "invariant", Subjects: []string{claim.Name, action.Name}, Pos: claim.Pos,
		Claim:   fmt.Sprintf("%s keeps %s true", action.Name, claim.Name),
		Failure: fmt.Sprintf("%s is not inductive: %s can make it false", claim.Name, action.Name),
		Hint:    "This starts from any state that meets the invariants, reachable or not. If it is not reachable, add the invariant that rules it out.",
		Local:   l.Local(plan, calls[0].AssumeGate(), l.Covering(calls[0].Run(program.Assumed), claim), program.DemandForAll(claim, claim.Name+" is false")),
	}
}

// forgesNoID backs the assumption that every id in the state or in an argument has been issued.
func forgesNoID(l *program.Layer, action *ir.Func) obligation.Obligation {
	calls, plan := l.Plan(action)
	goals := [][]ir.Stmt{l.DemandIssued(action, calls[0].Results)}
	for _, claim := range l.IDInvariants() {
		if ir.Writes(action.Body).Meets(ir.Touches(claim.Body)) {
			goals = append(goals, program.DemandForAll(claim, "it stores an id that has not been issued"))
		}
	}
	return obligation.Obligation{
		Rule: "invariant", Detail: "ids", Subjects: []string{action.Name}, Pos: action.Pos,
		Claim:   action.Name + " stores and returns only ids that have been issued",
		Failure: action.Name + " makes up an id, which actions.Fresh could then return again",
		Hint:    "Take new ids from actions.Fresh, and choose only among those that the state holds.",
		Local: l.Local(plan, l.AssumeIssued(calls[0].Args), calls[0].AssumeGate(), calls[0].Run(program.Assumed),
			[]ir.Stmt{program.OneOf(goals...)}),
	}
}
