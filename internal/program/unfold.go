package program

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// Flat is a procedure's body with the procedures that it calls inlined. What
// those require stands at each call as an Ensures: something that has to follow there.
func (l *Layer) Flat(procedure *ir.Func) []ir.Stmt { return l.FlatExcept(procedure, nil) }

// FlatExcept is Flat, but lets replace deal with a call of a procedure, given its inlined form.
func (l *Layer) FlatExcept(procedure *ir.Func, replace func(call *ir.Call, inlined []ir.Stmt) []ir.Stmt) []ir.Stmt {
	return ir.Rewrite(procedure.Body, func(s ir.Stmt) ([]ir.Stmt, bool) {
		call, ok := s.(*ir.Call)
		if !ok || l.Callee(call.Callee).Role != ir.Procedure {
			return nil, false
		}
		callee := l.Callee(call.Callee)
		body := ir.Declare(callee.Params, call.Args)
		for _, claim := range callee.Requires {
			body = append(body, &ir.Ensures{At: call.At, Claim: claim, Args: ir.ReadAll(callee.Params)})
		}
		body = slices.Concat(body, ir.Declare(callee.Results, nil), l.FlatExcept(callee, replace),
			[]ir.Stmt{&ir.Assign{Targets: ir.ReadAll(call.Results), Values: ir.ReadAll(callee.Results)}})
		inlined := append(ir.Declare(call.Results, nil), ir.Group(body...))
		if replace != nil {
			inlined = replace(call, inlined)
		}
		return inlined, true
	})
}

// Unfolding turns a flat body into straight code in which the arms of a
// concurrent call run one after another, in every order.
type Unfolding struct {
	Layer *Layer
	Gates Gates
	// Await makes a call that the procedure waits for. Arm is true inside a concurrent call.
	Await func(call Call, arm bool) []ir.Stmt
	// Detach makes a late arm, or if async an asynchronous call.
	Detach func(call Call, async bool) []ir.Stmt
	// Fork, if set, comes before each quorum or parallel call.
	Fork func() []ir.Stmt
	// Unordered, if set, says that the order of an action's arms, and which of them answer, cannot matter.
	Unordered func(action *ir.Func) bool
	// Other may rewrite any statement first. It has to deal with Yield and Ensures.
	Other func(ir.Stmt) ([]ir.Stmt, bool)
}

// CallOf binds a call statement to the action that it runs in this layer.
func (l *Layer) CallOf(s *ir.Call) Call {
	return Call{At: s.At, Action: l.Callee(s.Callee), Args: s.Args, Results: s.Results}
}

// Unfold rewrites a flat body.
func (u *Unfolding) Unfold(body []ir.Stmt) []ir.Stmt {
	return ir.Rewrite(body, func(s ir.Stmt) ([]ir.Stmt, bool) {
		if replacement, ok := u.Other(s); ok {
			return replacement, true
		}
		switch s := s.(type) {
		case *ir.Call:
			return u.Await(u.Layer.CallOf(s), false), true
		case *ir.Quorum:
			return []ir.Stmt{ir.Group(append(u.fork(), u.quorum(s)...)...)}, true
		case *ir.Parallel:
			return []ir.Stmt{ir.Group(append(u.fork(), u.parallel(s)...)...)}, true
		case *ir.Async:
			return []ir.Stmt{ir.Group(u.Detached(s.Arm, true)...)}, true
		}
		return u.Gates.Apply(s)
	})
}

func (u *Unfolding) fork() []ir.Stmt {
	if u.Fork == nil {
		return nil
	}
	return u.Fork()
}

// Awaited runs an arm that answers.
func (u *Unfolding) Awaited(arm ir.Arm) []ir.Stmt {
	return slices.Concat(u.Unfold(arm.Before), u.Await(u.Layer.CallOf(arm.Call), true), u.Unfold(arm.After))
}

// Detached starts an arm that nobody waits for.
func (u *Unfolding) Detached(arm ir.Arm, async bool) []ir.Stmt {
	call := u.Layer.CallOf(arm.Call)
	call.Late = true
	return append(u.Unfold(arm.Before), u.Detach(call, async)...)
}

// Remaining starts the arms of a quorum call on the replicas that are not in a set.
func (u *Unfolding) Remaining(q *ir.Quorum, done *ir.Var) ir.Stmt {
	late := ir.When(ir.Not(ir.Entry(done, ir.Read(q.Replica))), u.Detached(q.Arm, false)...)
	return &ir.Each{Var: q.Replica, Body: []ir.Stmt{late}}
}

// PickFrom chooses a replica whose membership of a set is as given, and flips that.
func PickFrom(set, replica *ir.Var, member bool) []ir.Stmt {
	entry, was := ir.Entry(set, ir.Read(replica)), &ir.Const{Of: ir.Bool, Value: ir.BoolValue(member)}
	return []ir.Stmt{&ir.Choose{Var: replica}, &ir.Assume{Cond: ir.Eq(entry, was)}, ir.Set(entry, ir.Not(was))}
}

// Repeat runs body so many times.
func Repeat(times int, body ...[]ir.Stmt) ir.Stmt {
	return &ir.Each{Var: ir.NewVar("lap", ir.Int), Counted: true, Times: times, Body: slices.Concat(body...)}
}

// Maybe runs body or skips it.
func Maybe(body ...ir.Stmt) ir.Stmt {
	taken := ir.NewVar("taken", ir.Bool)
	return ir.Group(&ir.Choose{Var: taken}, ir.When(ir.Read(taken), body...))
}

// OneOf runs any one of the bodies.
func OneOf(bodies ...[]ir.Stmt) ir.Stmt {
	if len(bodies) == 0 {
		return ir.Stop()
	}
	if len(bodies) == 1 {
		return ir.Group(bodies[0]...)
	}
	later := ir.NewVar("later", ir.Bool)
	return ir.Group(&ir.Choose{Var: later}, &ir.If{Cond: ir.Read(later), Then: []ir.Stmt{OneOf(bodies[1:]...)}, Else: bodies[0]})
}

// UsesReplies reports whether a quorum call does anything with its replies.
func UsesReplies(q *ir.Quorum) bool {
	uses := len(q.Arm.After) > 0
	ir.Walk(q.Body, func(s ir.Stmt) {
		switch s.(type) {
		case *ir.Let, *ir.Block:
		default:
			uses = true
		}
	})
	return uses
}

func (u *Unfolding) quorum(q *ir.Quorum) []ir.Stmt {
	if u.Unordered != nil && !UsesReplies(q) && u.Unordered(u.Layer.Callee(q.Arm.Call.Callee)) {
		return []ir.Stmt{&ir.Each{Var: q.Replica, Body: u.Awaited(q.Arm)}}
	}
	answered, merge := ir.NewVar("answered", ir.SetOf(q.Replica.Type)), []ir.Stmt{&ir.Merge{}}
	return append(ir.Declare([]*ir.Var{answered}, nil),
		Repeat(u.Layer.Need(q), PickFrom(answered, q.Replica, false), u.Awaited(q.Arm), u.Unfold(q.Body), merge),
		u.Remaining(q, answered))
}

func (u *Unfolding) parallel(p *ir.Parallel) []ir.Stmt {
	done, anyArm := u.AnyArm(p)
	return append(ir.Declare(done, nil), Repeat(len(p.Arms), []ir.Stmt{anyArm, &ir.Merge{}}))
}

// AnyArm runs one arm of a parallel call that has not run, going by one flag for each arm.
func (u *Unfolding) AnyArm(p *ir.Parallel) (done []*ir.Var, run ir.Stmt) {
	var arms [][]ir.Stmt
	for _, arm := range p.Arms {
		flag := ir.NewVar("done", ir.Bool)
		claim := []ir.Stmt{&ir.Assume{Cond: ir.Not(ir.Read(flag))}, ir.Set(ir.Read(flag), ir.True)}
		done, arms = append(done, flag), append(arms, append(claim, u.Awaited(arm)...))
	}
	return done, OneOf(arms...)
}
