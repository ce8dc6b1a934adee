package refine

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// contract: an Ensures is true after its action. The stable facts, which are a
// caller's Requires and the Ensures of calls that have returned, survive every
// action. A Requires follows at each call from those and the invariants, with
// other threads running between any two actions.
func contract(l *program.Layer) []obligation.Obligation {
	var all []obligation.Obligation
	users := l.Users()
	for _, action := range l.Actions {
		if !ir.Has[*ir.Ensures](action.Body) {
			continue
		}
		all = append(all, ensured(l, action))
		for i, claim := range program.Claims(action)[len(action.Requires):] {
			all = append(all, survives(l, users, action, claim, "ensures"+ordinal(i), func(then func([]ir.Expr) []ir.Stmt) []ir.Stmt {
				return afterEnsuring(l, action, claim, then)
			})...)
		}
	}
	for _, procedure := range l.Roots() {
		for i, claim := range procedure.Requires {
			all = append(all, survives(l, users, procedure, claim, "requires"+ordinal(i), func(then func([]ir.Expr) []ir.Stmt) []ir.Stmt {
				call, choose := program.AnyCall(procedure)
				return slices.Concat(choose, call.AssumeRequires(), then(call.Args))
			})...)
		}
		if hasDebts(l, procedure) {
			all = append(all, follows(l, procedure))
		}
	}
	for _, spec := range specsOf(l) {
		runsNext := l.Next != nil && slices.Contains(l.Next.Actions, spec)
		if ir.Has[*ir.Ensures](spec.Body) && !slices.Contains(l.Actions, spec) && !runsNext {
			all = append(all, ensured(l, spec))
		}
	}
	return all
}

func ordinal(i int) string {
	if i == 0 {
		return ""
	}
	return strconv.Itoa(i + 1)
}

func specsOf(l *program.Layer) []*ir.Func {
	var specs []*ir.Func
	for _, r := range l.Refinements {
		if !slices.Contains(specs, r.To) {
			specs = append(specs, r.To)
		}
	}
	return specs
}

func ensured(l *program.Layer, action *ir.Func) obligation.Obligation {
	calls, plan := l.Plan(action)
	call := calls[0]
	gate := call.AssumeGate()
	call.Ensures = func(e *ir.Ensures) []ir.Stmt { return program.Demand(e.Claim, e.Args, e.Claim.Name+" is false") }
	return obligation.Obligation{
		Rule: "contract", Detail: "ensures", Subjects: []string{action.Name}, Pos: action.Pos,
		Claim:   "what " + action.Name + " ensures is true after it",
		Failure: action.Name + " does not do what it ensures",
		Hint:    "The action may assume only its gate, its Requires and the invariants.",
		Local:   l.Local(plan, gate, call.Run(program.Assumed)),
	}
}

// afterEnsuring runs an action up to one of its Ensures, so that the fact is
// about values that the action really produces, and goes on in any later state.
func afterEnsuring(l *program.Layer, action, claim *ir.Func, then func([]ir.Expr) []ir.Stmt) []ir.Stmt {
	calls, plan := l.Plan(action)
	call := calls[0]
	gate := call.AssumeGate()
	call.Ensures = func(e *ir.Ensures) []ir.Stmt {
		if e.Claim != claim {
			return nil
		}
		facts, kept := ir.NewVar("facts", ir.Facts), ir.Twins(claim.Params)
		args := ir.ReadAll(kept)
		later := slices.Concat(ir.Declare(kept, e.Args), ir.Declare([]*ir.Var{facts}, nil),
			[]ir.Stmt{&ir.Havoc{At: e.At, Facts: facts}}, program.Assume(program.Test(claim, args)), then(args), []ir.Stmt{ir.Stop()})
		return []ir.Stmt{program.Maybe(later...)}
	}
	return slices.Concat(plan, gate, call.Run(program.Assumed))
}

// survives assumes no distinct linear values, since the action may be the caller's own.
func survives(l *program.Layer, users *program.Users, owner, claim *ir.Func, which string, where func(then func([]ir.Expr) []ir.Stmt) []ir.Stmt) []obligation.Obligation {
	var all []obligation.Obligation
	for _, action := range users.Writers(ir.Touches(claim.Body)) {
		step := func(args []ir.Expr) []ir.Stmt {
			calls, plan := l.Plan(action)
			return slices.Concat(plan, calls[0].AssumeGate(), calls[0].Run(program.Assumed),
				program.Demand(claim, args, claim.Name+" has become false"))
		}
		all = append(all, obligation.Obligation{
			Rule: "contract", Detail: "stable-" + which, Subjects: []string{owner.Name, action.Name}, Pos: claim.Pos,
			Claim:   fmt.Sprintf("%s keeps %s true", action.Name, claim.Name),
			Failure: fmt.Sprintf("the contract of %s is not stable: %s can make it false", owner.Name, action.Name),
			Hint:    "A fact must survive every action, the caller's own included. Put what holds only for a while, such as owning a lock, in a gate.",
			Local:   l.Local(where(step)),
		})
	}
	return all
}

func hasDebts(l *program.Layer, procedure *ir.Func) bool {
	return ir.Has[*ir.Ensures](l.Flat(procedure)) ||
		slices.ContainsFunc(l.Called(procedure), func(action *ir.Func) bool { return len(action.Requires) > 0 })
}

func follows(l *program.Layer, procedure *ir.Func) obligation.Obligation {
	atCall := func(call program.Call) (body []ir.Stmt) {
		for _, claim := range call.Action.Requires {
			body = append(body, program.Demand(claim, call.Args, fmt.Sprintf("%s, called at %s, requires %s", call.Action.Name, call.Pos, claim.Name))...)
		}
		return body
	}
	atEnsures := func(e *ir.Ensures) []ir.Stmt {
		return program.Demand(e.Claim, e.Args, fmt.Sprintf("%s is needed at %s", e.Claim.Name, e.Pos))
	}
	return obligation.Obligation{
		Rule: "contract", Detail: "calls", Subjects: []string{procedure.Name}, Pos: procedure.Pos,
		Claim:   "each Requires follows where " + procedure.Name + " makes the call",
		Failure: procedure.Name + " makes a call whose Requires does not follow from what it knows",
		Hint:    "A thread knows only the invariants, its own Requires, and the Ensures of the calls that it has waited for.",
		Local:   l.Local(interleaved(l, procedure, atCall, atEnsures)),
	}
}

// interleaved runs a procedure with other threads running before each call, and before each Ensures unless atEnsures is nil.
func interleaved(l *program.Layer, procedure *ir.Func, atCall func(program.Call) []ir.Stmt, atEnsures func(*ir.Ensures) []ir.Stmt) []ir.Stmt {
	facts, atFork := ir.NewVar("facts", ir.Facts), ir.NewVar("factsAtFork", ir.Facts)
	owed := func(call program.Call, known *ir.Var) []ir.Stmt {
		body := []ir.Stmt{&ir.Havoc{At: call.At, Facts: known}}
		if l.DrawsIDs(call.Action) {
			body = append(body, l.AssumeIssued(call.Args)...)
		}
		return append(body, atCall(call)...)
	}
	u := program.Unfolding{
		Layer: l, Gates: program.Assumed,
		// An arm may have run before those whose replies came first, so it cannot rely on them.
		Fork: func() []ir.Stmt { return []ir.Stmt{&ir.Let{Var: atFork, Value: ir.Read(facts)}} },
		Await: func(call program.Call, arm bool) []ir.Stmt {
			known := facts
			if arm {
				known = atFork
			}
			return append(owed(call, known), program.Learning(call, facts).Run(program.Assumed)...)
		},
		// A late arm is covered by the order in which it comes first.
		Detach: func(call program.Call, async bool) []ir.Stmt {
			if !async {
				return nil
			}
			return owed(call, facts)
		},
		Other: func(s ir.Stmt) ([]ir.Stmt, bool) {
			if e, ok := s.(*ir.Ensures); ok {
				if atEnsures == nil {
					return nil, true
				}
				return append([]ir.Stmt{&ir.Havoc{At: e.At, Facts: facts}}, atEnsures(e)...), true
			}
			_, isYield := s.(*ir.Yield)
			return nil, isYield
		},
	}
	_, enter := program.Enter(procedure, facts)
	return append(enter, u.Unfold(l.Flat(procedure))...)
}
