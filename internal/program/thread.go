package program

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// thread builds the code of one call of an entry point in a search.
//
// The call is announced in the same step as its first action, and its return in
// the same step as its last. That gives each call its shortest interval, which
// is the hardest to linearize. A thread that commits pauses after the call instead.
type thread struct {
	*System
	number    int // -1 for the environment
	mayGiveUp bool
	entry     string
	listed    bool // the proof says which operation this call is
	loan      *loan
	note      func(ir.NoteKind, []ir.Expr) []ir.Stmt

	unfolding Unfolding
	end       *ir.Label
	started   *ir.Var // the thread has to pause before its next action
}

func (t *thread) run(call Call) (body []ir.Stmt, results []ir.Expr) {
	fn := call.Action
	t.end, t.started = &ir.Label{}, ir.NewVar("started", ir.Bool)
	if t.commits() && (fn.Role == ir.Procedure || mayStick(fn)) {
		body = []ir.Stmt{&ir.Pause{}}
	}
	if t.listed {
		// Any other client could just as well have left the call out.
		body = append(body, t.giveUp(nil)...)
	}
	switch {
	case fn.Role != ir.Procedure && t.mayGiveUp && t.outlivesClient(fn):
		return slices.Concat(body, t.giveUp(t.postEntry(t.entry, call)), t.perform(call)), ir.ReadAll(call.Results)
	case fn.Role != ir.Procedure:
		return append(body, t.perform(call)...), ir.ReadAll(call.Results)
	}
	t.unfolding = Unfolding{Layer: t.Layer, Gates: t.Gates, Await: t.await, Detach: t.detach, Other: t.other}
	if !t.Unreduced {
		t.unfolding.Unordered = func(action *ir.Func) bool { return t.Layer.Mover(action).Is(Left) }
	}
	return slices.Concat(body, ir.Declare(fn.Params, call.Args), ir.Declare(fn.Results, nil), ir.Declare([]*ir.Var{t.started}, nil),
		t.unfolding.Unfold(t.loan.track(t.Layer.Flat(fn)))), ir.ReadAll(fn.Results)
}

// outlivesClient reports whether an entry action can still matter after its client has given up.
// A mover does too: the mover rules assume its gate and Requires, which may be false for a while before it lands.
func (t *thread) outlivesClient(action *ir.Func) bool {
	return t.mattersLate(action) && t.Layer.travels(action)
}

// commits reports whether the thread ends its step after each decision. Otherwise a
// step that goes on to wait would take the decision back, and another would be tried.
func (t *thread) commits() bool { return t.Finishes && t.number >= 0 }

// commit ends the step here, so that the next action needs no pause of its own.
func (t *thread) commit() ir.Stmt { return ir.Group(&ir.Pause{}, ir.Set(ir.Read(t.started), ir.False)) }

func mayStick(action *ir.Func) bool {
	return ir.Has[*ir.Assume](action.Body) || ir.Has[*ir.Loop](action.Body)
}

// pause lets others run. A client that gives up there leaves the calls in flight behind.
func (t *thread) pause(inFlight ...ir.Stmt) []ir.Stmt {
	return append([]ir.Stmt{&ir.Pause{}}, t.giveUp(inFlight)...)
}

func (t *thread) giveUp(inFlight []ir.Stmt) []ir.Stmt {
	if !t.mayGiveUp {
		return nil
	}
	return []ir.Stmt{Maybe(slices.Concat(inFlight, t.note(ir.GaveUp, nil), []ir.Stmt{&ir.Break{Label: t.end}})...)}
}

// interleave comes before each action of an unreduced run.
func (t *thread) interleave(inFlight ...ir.Stmt) []ir.Stmt {
	return []ir.Stmt{ir.When(ir.Read(t.started), t.pause(inFlight...)...), ir.Set(ir.Read(t.started), ir.True)}
}

// abandonAtOnce lets a client give up on its first action, which has no pause before it, and leave calls in flight.
func (t *thread) abandonAtOnce(inFlight []ir.Stmt, actions ...*ir.Func) []ir.Stmt {
	if !t.mayGiveUp || inFlight == nil || !slices.ContainsFunc(actions, t.mattersLate) {
		return nil
	}
	return []ir.Stmt{ir.When(ir.Not(ir.Read(t.started)), t.giveUp(inFlight)...)}
}

// settle ends the step of the last action. The next action needs no pause of its own, unless it may be abandoned.
func (t *thread) settle() ir.Stmt {
	pausesAgain := ir.Set(ir.Read(t.started), &ir.Const{Of: ir.Bool, Value: ir.BoolValue(t.mayGiveUp)})
	return ir.When(ir.Read(t.started), append(t.pause(), pausesAgain)...)
}

func (t *thread) await(call Call, arm bool) []ir.Stmt {
	if !t.Unreduced && t.mayGiveUp && t.Layer.landsLate(call.Action, arm) {
		return append(t.giveUp(t.post(call)), t.perform(call)...)
	}
	decides := t.commits() && ir.Has[*ir.Choose](call.Action.Body)
	if !t.Unreduced || arm || len(Footprint(call.Action)) == 0 && !mayStick(call.Action) && !decides {
		return t.perform(call)
	}
	var inFlight []ir.Stmt
	if call.Action.At != nil {
		inFlight = t.post(call)
	}
	return slices.Concat(t.abandonAtOnce(inFlight, call.Action), t.interleave(inFlight...), t.perform(call))
}

func (t *thread) detach(call Call, async bool) []ir.Stmt {
	switch {
	case t.Unreduced:
		return append(t.post(call), ir.Set(ir.Read(t.started), ir.True))
	case t.Layer.Mover(call.Action).Is(Left):
		return t.perform(call)
	case async:
		return t.post(call)
	default:
		return nil
	}
}

func (t *thread) other(s ir.Stmt) ([]ir.Stmt, bool) {
	switch s := s.(type) {
	case *ir.Yield:
		if !t.Unreduced {
			return t.pause(), true
		}
		return nil, true
	case *ir.Assume:
		// A step that never ends would take back the action that began it.
		if t.Unreduced {
			return []ir.Stmt{t.settle(), s}, true
		}
	case *ir.Choose:
		if t.commits() {
			return []ir.Stmt{s, t.commit()}, true
		}
	case *ir.Cut:
		return t.waitInPlaceOfCut(s)
	case *ir.Loop:
		if t.Unreduced {
			return []ir.Stmt{t.loop(s)}, true
		}
	case *ir.Ensures:
		if t.Contracts {
			return demandEnsures(s), true
		}
		return nil, true
	case *ir.Quorum:
		if t.Unreduced {
			return []ir.Stmt{ir.Group(t.quorum(s)...)}, true
		}
	case *ir.Parallel:
		if t.Unreduced {
			return []ir.Stmt{ir.Group(t.parallel(s)...)}, true
		}
	}
	return nil, false
}

// loop makes each lap a step of its own if the thread commits, so that going round for ever is a run.
func (t *thread) loop(l *ir.Loop) ir.Stmt {
	head := t.settle()
	if t.commits() {
		head = t.commit()
	}
	return &ir.Loop{At: l.At, Body: append([]ir.Stmt{head}, t.unfolding.Unfold(l.Body)...)}
}

func (t *thread) parallel(p *ir.Parallel) []ir.Stmt {
	done, anyArm := t.unfolding.AnyArm(p)
	var inFlight []ir.Stmt
	var actions []*ir.Func
	for i, arm := range p.Arms {
		actions = append(actions, t.Layer.Callee(arm.Call.Callee))
		inFlight = append(inFlight, ir.When(ir.Not(ir.Read(done[i])), t.unfolding.Detached(arm, false)...))
	}
	return append(ir.Declare(done, nil), Repeat(len(p.Arms), t.abandonAtOnce(inFlight, actions...), t.interleave(inFlight...), []ir.Stmt{anyArm}))
}

// quorum runs arms one step at a time until enough replies are on their way,
// then delivers those in any order and leaves the other arms pending.
func (t *thread) quorum(q *ir.Quorum) []ir.Stmt {
	u, replicas, need := &t.unfolding, ir.SetOf(q.Replica.Type), t.Layer.Need(q)
	ran := ir.NewVar("ran", replicas)
	action, inFlight := t.Layer.Callee(q.Arm.Call.Callee), []ir.Stmt{u.Remaining(q, ran)}
	runOne := slices.Concat(t.abandonAtOnce(inFlight, action), t.interleave(inFlight...), PickFrom(ran, q.Replica, false), u.Awaited(q.Arm))
	if !UsesReplies(q) {
		return append(ir.Declare([]*ir.Var{ran}, nil), Repeat(need, runOne), u.Remaining(q, ran))
	}
	heard, enough := ir.NewVar("heard", replicas), &ir.Label{}
	vars := []*ir.Var{ran, heard}
	keep := []ir.Stmt{ir.Set(ir.Entry(heard, ir.Read(q.Replica)), ir.True)}
	deliver := PickFrom(heard, q.Replica, true)
	for _, result := range q.Arm.Call.Results {
		replies := ir.NewVar("replies", &ir.Type{Kind: ir.KindMap, Name: "replies", Key: q.Replica.Type, Elem: result.Type})
		reply := ir.Entry(replies, ir.Read(q.Replica))
		vars, keep = append(vars, replies), append(keep, ir.Set(reply, ir.Read(result)))
		deliver = append(deliver, &ir.Let{Var: result, Value: reply})
	}
	if Writes(action) && t.Layer.HasLateArms(q) {
		// An arm may have its effect early although its reply comes too late.
		count := func(set *ir.Var) ir.Expr { return &ir.Unary{Op: ir.OpLen, X: ir.Read(set)} }
		spare := ir.Number(t.Layer.Scope.Count(q.Replica.Type) - need)
		keep = []ir.Stmt{Maybe(keep...), &ir.Assume{Cond: &ir.Binary{Op: ir.OpLe, X: count(ran), Y: add(count(heard), spare)}}}
	}
	leave := ir.When(ir.Eq(&ir.Unary{Op: ir.OpLen, X: ir.Read(heard)}, ir.Number(need)), &ir.Break{Label: enough})
	gather := Repeat(t.Layer.Scope.Count(q.Replica.Type), runOne, keep, []ir.Stmt{leave})
	return append(ir.Declare(vars, nil),
		&ir.Block{Label: enough, Body: []ir.Stmt{gather, ir.Stop()}},
		u.Remaining(q, ran),
		Repeat(need, deliver, u.Unfold(q.Body)))
}
