package program

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// Blocks runs a procedure as a thread of the reduced program sees it: each
// block at once, and at each yield any state that meets the invariants and the
// stable facts. Rules hook into it to say what must be true.
type Blocks struct {
	Unfolding
	Call  Call // of the procedure, with any arguments
	Facts *ir.Var

	// Before is the observable state at the start of the block, and Changed tells
	// whether an earlier block changed it. Both are there for a refined procedure only.
	Before  Snapshot
	Changed *ir.Var

	Declare []ir.Stmt                    // the rule's own variables
	AtYield func() []ir.Stmt             // ends a block that a yield follows
	Step    func(action Mover) []ir.Stmt // comes after each action
	Own     func(ir.Stmt) ([]ir.Stmt, bool)

	procedure *ir.Func
	start     []ir.Stmt
	enter     []ir.Stmt // starts each block
}

// Blocks prepares to run a procedure, with its gates treated as given.
func (l *Layer) Blocks(procedure *ir.Func, gates Gates) *Blocks {
	b := &Blocks{procedure: procedure, Facts: ir.NewVar("facts", ir.Facts), Changed: ir.NewVar("changed", ir.Bool)}
	b.Unfolding = Unfolding{Layer: l, Gates: gates, Await: b.await, Detach: b.detach, Other: b.other}
	b.Unordered = func(action *ir.Func) bool { return l.Mover(action).Is(Left) && !ir.Has[*ir.Ensures](action.Body) }
	b.Call, b.start = Enter(procedure, b.Facts)
	actions, spec := l.Called(procedure), l.Spec(procedure)
	if spec != nil {
		actions = append(actions, spec)
	}
	if l.DrawsIDs(actions...) {
		b.enter = l.AssumeIssued(b.Call.Args)
	}
	if spec != nil {
		var take []ir.Stmt
		b.Before, take = l.Snapshot(Written(l.Observable(), actions...))
		b.start = slices.Concat(b.start, take, ir.Declare([]*ir.Var{b.Changed}, nil))
		// Until it has changed anything, the procedure may stand for a call of the specification that is yet to come.
		b.enter = append(b.enter, b.Before.Retake(), ir.When(ir.Not(ir.Read(b.Changed)), b.Call.Of(spec).AssumeGate()...))
	}
	return b
}

// Enter starts a procedure with any arguments, and declares the facts that it requires.
func Enter(procedure *ir.Func, facts *ir.Var) (Call, []ir.Stmt) {
	call, body := AnyCall(procedure)
	call.Results = procedure.Results
	body = slices.Concat(body, call.AssumeRequires(), ir.Declare([]*ir.Var{facts}, nil))
	for _, claim := range procedure.Requires {
		body = append(body, &ir.Learn{Facts: facts, Claim: claim, Args: call.Args})
	}
	called := &ir.Note{At: call.At, Kind: ir.Called, Func: procedure, Args: call.Args}
	return call, slices.Concat(body, []ir.Stmt{called}, ir.Declare(procedure.Params, call.Args), ir.Declare(procedure.Results, nil))
}

// Learning makes a call add what it ensures to the facts.
func Learning(call Call, facts *ir.Var) Call {
	call.Ensures = func(e *ir.Ensures) []ir.Stmt { return []ir.Stmt{&ir.Learn{Facts: facts, Claim: e.Claim, Args: e.Args}} }
	return call
}

// Run is the whole procedure, given its flat body.
func (b *Blocks) Run(flat []ir.Stmt) []ir.Stmt {
	returned := &ir.Note{At: b.Call.At, Kind: ir.Returned, Func: b.procedure, Args: ir.ReadAll(b.Call.Results)}
	return slices.Concat(b.start, b.Declare, b.enter, b.Unfold(flat), []ir.Stmt{returned})
}

// Prepare is what a thread knows as it makes a call.
func (l *Layer) Prepare(call Call) []ir.Stmt {
	if l.DrawsIDs(call.Action) {
		return append(l.AssumeIssued(call.Args), call.AssumeRequires()...)
	}
	return call.AssumeRequires()
}

func (b *Blocks) step(m Mover) []ir.Stmt {
	if b.Step == nil {
		return nil
	}
	return b.Step(m)
}

func (b *Blocks) await(call Call, arm bool) []ir.Stmt {
	body := slices.Concat(b.Layer.Prepare(call), Learning(call, b.Facts).Run(b.Gates), b.step(b.Layer.Mover(call.Action)))
	if !arm && ir.Has[*ir.Choose](call.Action.Body) {
		body = append(body, &ir.Merge{})
	}
	return body
}

// detach runs a left mover on the spot. Any other late arm writes nothing and is
// dropped. Any other asynchronous call runs as a thread of its own, whose gate
// is checked here, where the facts that it may rely on are known.
func (b *Blocks) detach(call Call, async bool) []ir.Stmt {
	run := append(b.Layer.Prepare(call), call.Run(b.Gates)...)
	switch mover := b.Layer.Mover(call.Action); {
	case mover.Is(Left):
		return append(run, b.step(mover)...)
	case !async:
		return nil
	case b.Gates != Checked:
		return b.step(Left)
	default:
		return []ir.Stmt{Maybe(slices.Concat([]ir.Stmt{&ir.Havoc{At: call.At, Facts: b.Facts}}, run, []ir.Stmt{ir.Stop()})...)}
	}
}

func (b *Blocks) other(s ir.Stmt) ([]ir.Stmt, bool) {
	if b.Own != nil {
		if replacement, ok := b.Own(s); ok {
			return replacement, true
		}
	}
	switch s := s.(type) {
	case *ir.Ensures:
		return nil, true
	case *ir.Yield:
		var body []ir.Stmt
		if b.AtYield != nil {
			body = b.AtYield()
		}
		if b.Layer.Spec(b.procedure) != nil {
			body = append(body, ir.Set(ir.Read(b.Changed), ir.Or(ir.Read(b.Changed), b.Before.Changed())))
		}
		return slices.Concat(body, []ir.Stmt{&ir.Havoc{At: s.At, Facts: b.Facts}}, b.enter), true
	}
	return nil, false
}
