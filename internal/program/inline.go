package program

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// Gates is what becomes of a function's assertions in an obligation.
type Gates int

// The ways to treat gates.
const (
	Checked  Gates = iota // a false one is a failure
	Assumed               // a false one ends the path
	Erased                // they are skipped, except where Go would panic
	Stepping              // as Erased, inside an Exists that looks for any step; running out of ids counts as one
	failing               // inside an Exists that looks for a false one
)

// Apply rewrites one statement if it is an assertion, or a Cut that Exists cannot hold.
func (g Gates) Apply(s ir.Stmt) ([]ir.Stmt, bool) {
	switch s := s.(type) {
	case *ir.Cut:
		return []ir.Stmt{&ir.Accept{}}, g == Stepping
	case *ir.Assert:
		switch {
		case g == Checked:
			return nil, false
		case g == failing:
			return []ir.Stmt{ir.When(ir.Not(s.Cond), &ir.Accept{})}, true
		case g == Assumed || s.Cause == ir.Panic:
			return []ir.Stmt{&ir.Assume{At: s.At, Cond: s.Cond}}, true
		}
		return nil, true
	}
	return nil, false
}

// Call is one call of an action inside an obligation.
type Call struct {
	ir.At
	Action  *ir.Func
	Args    []ir.Expr
	Results []*ir.Var
	Actor   string                      // who makes it, if that is no thread
	Late    bool                        // nobody waits for it
	Ensures func(*ir.Ensures) []ir.Stmt // what to make of its Ensures; nil drops them

	choose func(*ir.Choose) []ir.Stmt // if set, what to make of its choices
}

// AnyCall is a call with any arguments, and the statements that choose them.
func AnyCall(fn *ir.Func) (Call, []ir.Stmt) {
	params := ir.Twins(fn.Params)
	call := Call{At: ir.At{Pos: fn.Pos}, Action: fn, Args: ir.ReadAll(params), Results: ir.Twins(fn.Results)}
	held := call.holdings()
	body := ir.ChooseAll(params)
	for i, h := range held {
		body = append(body, distinct([]holding{h}, held[:i])...)
	}
	return call, body
}

// Of is the same call of another action with the same signature, with results of its own.
func (c Call) Of(action *ir.Func) Call {
	return Call{At: ir.At{Pos: action.Pos}, Action: action, Args: c.Args, Results: ir.Twins(c.Results)}
}

// Again is the same call with results of its own.
func (c Call) Again() Call { return c.Of(c.Action) }

// Run declares the call's results and runs it.
func (c Call) Run(gates Gates) []ir.Stmt {
	fn, began := c.Action, ir.Began
	if c.Late {
		began = ir.Landed
	}
	body := slices.Concat(
		ir.Declare(fn.Params, c.Args),
		[]ir.Stmt{&ir.Note{At: c.At, Kind: began, Func: fn, Actor: c.Actor, Args: ir.ReadAll(fn.Params)}},
		ir.Declare(fn.Results, nil),
		ir.Rewrite(fn.Body, func(s ir.Stmt) ([]ir.Stmt, bool) {
			switch s := s.(type) {
			case *ir.Ensures:
				if c.Ensures == nil {
					return nil, true
				}
				return c.Ensures(s), true
			case *ir.Choose:
				if c.choose != nil {
					return c.choose(s), true
				}
			}
			return gates.Apply(s)
		}),
		[]ir.Stmt{
			&ir.Note{At: c.At, Kind: ir.Ended, Func: fn, Args: ir.ReadAll(fn.Results)},
			&ir.Assign{Targets: ir.ReadAll(c.Results), Values: ir.ReadAll(fn.Results)},
		})
	return append(ir.Declare(c.Results, nil), ir.Group(body...))
}

// Gate computes whether no choice of the call reaches a false assertion.
func (c Call) Gate() ([]ir.Stmt, ir.Expr) {
	if !HasGate(c.Action) {
		return nil, ir.True
	}
	fails := ir.NewVar("fails", ir.Bool)
	return []ir.Stmt{&ir.Exists{Var: fails, Body: c.Again().Run(failing)}}, ir.Not(ir.Read(fails))
}

// AssumeGate ends the path unless the call's gate holds.
func (c Call) AssumeGate() []ir.Stmt { return Assume(c.Gate()) }

// Requires computes whether all that the call requires is true.
func (c Call) Requires() ([]ir.Stmt, ir.Expr) {
	var body []ir.Stmt
	var all []ir.Expr
	for _, claim := range c.Action.Requires {
		test, ok := Test(claim, c.Args)
		body, all = append(body, test...), append(all, ok)
	}
	return body, ir.And(all...)
}

// AssumeRequires ends the path unless all that the call requires is true.
func (c Call) AssumeRequires() []ir.Stmt { return Assume(c.Requires()) }

// Assume ends the path unless a computed condition is true.
func Assume(compute []ir.Stmt, cond ir.Expr) []ir.Stmt {
	return append(compute, &ir.Assume{Cond: cond})
}

// Test computes a predicate.
func Test(claim *ir.Func, args []ir.Expr) ([]ir.Stmt, ir.Expr) {
	ok, done := ir.NewVar("ok", ir.Bool), &ir.Label{}
	body := slices.Concat(
		ir.Declare(claim.Params, args),
		ir.Declare(claim.Results, nil),
		ir.Rewrite(claim.Body, func(s ir.Stmt) ([]ir.Stmt, bool) {
			assert, isAssert := s.(*ir.Assert)
			if !isAssert {
				return nil, false
			}
			return []ir.Stmt{ir.When(ir.Not(assert.Cond), &ir.Break{Label: done})}, true
		}),
		[]ir.Stmt{ir.Set(ir.Read(ok), ir.Read(claim.Results[0]))})
	return []ir.Stmt{&ir.Let{Var: ok, Value: ir.False}, &ir.Block{Label: done, Body: body}}, ir.Read(ok)
}

// Demand fails, with the given text, unless a predicate is true.
func Demand(claim *ir.Func, args []ir.Expr, text string) []ir.Stmt {
	test, ok := Test(claim, args)
	tested := &ir.Note{At: ir.At{Pos: claim.Pos}, Kind: ir.Tested, Func: claim, Args: args}
	return []ir.Stmt{ir.Group(slices.Concat([]ir.Stmt{tested}, MustEnd(test), []ir.Stmt{ir.Demand(claim.Pos, ok, text)})...)}
}

// MustEnd makes it a failure for any loop in body to be impossible to leave.
func MustEnd(body []ir.Stmt) []ir.Stmt {
	return ir.Rewrite(body, func(s ir.Stmt) ([]ir.Stmt, bool) {
		loop, ok := s.(*ir.Loop)
		if !ok {
			return nil, false
		}
		return []ir.Stmt{&ir.Loop{At: loop.At, Body: MustEnd(loop.Body), Progress: &ir.Progress{Required: ir.True}}}, true
	})
}

// DemandForAll fails unless a predicate is true for all its arguments.
func DemandForAll(claim *ir.Func, text string) []ir.Stmt {
	params := ir.Twins(claim.Params)
	return append(ChooseAnyKey(params), Demand(claim, ir.ReadAll(params), text)...)
}

// ChooseAnyKey declares each variable with any value, those that a run has used outside the window included.
func ChooseAnyKey(vars []*ir.Var) []ir.Stmt {
	var body []ir.Stmt
	for _, v := range vars {
		body = append(body, &ir.Choose{Var: v, Range: ir.Keys})
	}
	return body
}

// Plan is the calls of one local obligation, chosen so that they may run side by side.
func (l *Layer) Plan(actions ...*ir.Func) ([]Call, []ir.Stmt) {
	var calls []Call
	var body []ir.Stmt
	var held []holding
	for _, action := range actions {
		call, choose := AnyCall(action)
		body = slices.Concat(body, choose, distinct(call.holdings(), held))
		calls, held = append(calls, call), append(held, call.holdings()...)
	}
	for _, call := range calls {
		if l.DrawsIDs(actions...) {
			body = append(body, l.AssumeIssued(call.Args)...)
		}
		body = append(body, call.AssumeRequires()...)
	}
	return calls, body
}

// holding is a linear value that a call holds, or one replica's piece of it.
type holding struct{ value, replica ir.Expr }

func (c Call) holdings() []holding {
	var held []holding
	for i, param := range c.Action.Params {
		switch {
		case slices.Contains(c.Action.Linear, param):
			held = append(held, holding{value: c.Args[i]})
		case param == c.Action.Piece:
			held = append(held, holding{c.Args[i], c.Args[slices.Index(c.Action.Params, c.Action.At)]})
		}
	}
	return held
}

func distinct(these, those []holding) []ir.Stmt {
	var body []ir.Stmt
	for _, a := range these {
		for _, b := range those {
			pieces := a.replica != nil && b.replica != nil
			if a.value.Type() != b.value.Type() || pieces && a.replica.Type() != b.replica.Type() {
				continue
			}
			same := ir.Eq(a.value, b.value)
			if pieces {
				same = ir.And(same, ir.Eq(a.replica, b.replica))
			}
			body = append(body, &ir.Assume{Cond: ir.Not(same)})
		}
	}
	return body
}
