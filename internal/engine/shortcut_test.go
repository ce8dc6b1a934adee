package engine_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/movercheck/movercheck/internal/engine"
	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// loopFree makes a local obligation with every statement that has a formula.
func (m *maker) loopFree() *obligation.Local {
	m.world.Scope[m.number] = ir.Domain{First: m.Int64N(2) - 1, Count: 2 + m.IntN(2)}
	m.world.Scope[ir.SeqLength] = ir.Domain{Count: 2}
	queue := &ir.Var{Name: "Queue", Type: &ir.Type{Kind: ir.KindSeq, Name: "queue", Elem: m.number}, State: true}
	m.world.Fields = append(m.world.Fields, queue)
	premise, claims, facts := m.predicate(), []*ir.Func{m.predicate(), m.predicate()}, ir.NewVar("facts", ir.Facts)
	m.extra = func() ir.Stmt {
		switch m.IntN(9) {
		case 0, 1:
			return &ir.Learn{Facts: facts, Claim: oneOf(m, claims...), Args: []ir.Expr{m.value(1)}}
		case 2, 3:
			return &ir.Havoc{Facts: facts}
		case 4:
			return ir.When(m.cond(1), &ir.Cut{})
		case 5:
			return ir.Set(ir.Read(queue), &ir.Binary{Op: ir.OpAppend, X: ir.Read(queue), Y: m.value(1)})
		case 6:
			return ir.Set(m.place(1), ir.Entry(queue, ir.Number(m.IntN(2))))
		case 7:
			set := ir.NewVar("set", m.set.Type)
			return ir.Group(&ir.Choose{Var: set}, ir.Set(ir.Read(m.set), &ir.Binary{Op: oneOf(m, ir.OpUnion, ir.OpMinus), X: ir.Read(m.set), Y: ir.Read(set)}))
		default:
			return ir.Group(m.exists(2)...)
		}
	}
	body := ir.Rewrite(m.list(9, 2), func(s ir.Stmt) ([]ir.Stmt, bool) {
		if loop, ok := s.(*ir.Loop); ok {
			return loop.Body, true
		}
		return nil, false
	})
	body = slices.Concat(ir.Declare([]*ir.Var{facts}, nil), body, []ir.Stmt{&ir.Assert{Cond: m.likely()}})
	return &obligation.Local{World: m.world, Premises: []*ir.Func{premise}, Body: body}
}

func TestShortcutAgreesWithWalk(t *testing.T) {
	counts := tally{}
	for seed := range *seeds {
		local := newMaker(seed).loopFree()
		walked, solved := engine.DecideByWalk(budget(t, 1), local), engine.DecideByShortcut(budget(t, 1), local)
		if counts[solved.Verdict]++; solved.Verdict != obligation.Undecided && solved.Verdict != walked.Verdict {
			t.Fatalf("seed %d: the shortcut gives %s, the walk %s %s", seed, solved.Verdict, walked.Verdict, walked.Reason)
		}
		if solved.Witness != nil {
			if _, err := eval.ReplayLocal(local, solved.Witness); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
		}
		// The walk also counts cuts from states that break the premises.
		if solved.Cuts > 0 && walked.Cuts == 0 {
			t.Fatalf("seed %d: only the shortcut finds a cut", seed)
		}
	}
	if counts.wantBoth(t); counts[obligation.Undecided] > *seeds/20 {
		t.Errorf("too many programs have no formula: %v", counts)
	}
}

// manyCells says that the largest of some cells is no less than the last, or with off = 1 that it is larger.
func manyCells(cells int, off int64) *obligation.Local {
	number := &ir.Type{Kind: ir.KindInt, Name: "N", Bits: 8, Signed: true}
	local := &obligation.Local{World: obligation.World{Scope: ir.Scope{number: {Count: 4}}}}
	most, last := ir.ZeroOf(number), ir.Expr(nil)
	for range cells {
		field := &ir.Var{Name: "cell", Type: number, State: true}
		local.Fields, last = append(local.Fields, field), ir.Read(field)
		most = &ir.Binary{Op: ir.OpMax, X: most, Y: last}
	}
	bound := &ir.Binary{Op: ir.OpAdd, X: last, Y: &ir.Const{Of: number, Value: ir.Value{Int: off}}}
	local.Body = []ir.Stmt{&ir.Assert{Cond: &ir.Binary{Op: ir.OpGe, X: most, Y: bound}}}
	return local
}

func TestShortcutEndsAWalkThatNeverWould(t *testing.T) {
	if result := engine.DecideLocal(budget(t, 1), manyCells(40, 0)); result.Verdict != obligation.Holds || result.Cuts != 0 {
		t.Errorf("got %+v, want holds", result)
	}
	checkLocal(t, 0, manyCells(40, 1), true)
}

func TestShortcutReportsACutThatTheWalkHasNotMet(t *testing.T) {
	local := manyCells(40, 0)
	first := ir.Read(local.Fields[0])
	local.Body = slices.Insert(local.Body, 0, ir.When(ir.Not(ir.Eq(first, ir.ZeroOf(first.Type()))), &ir.Cut{}))
	if result := engine.DecideLocal(budget(t, 1), local); result.Verdict != obligation.Holds || result.Cuts != 1 {
		t.Errorf("got %+v, want holds with a cut", result)
	}
}

func TestLateFailureIsFoundAsTheWalkWouldFindIt(t *testing.T) {
	failing := func(cells int) *obligation.Local {
		local := manyCells(cells, 0)
		first := ir.Read(local.Fields[0])
		local.Body = append(local.Body, &ir.Assert{Cond: ir.Eq(first, ir.ZeroOf(first.Type()))})
		return local
	}
	for _, cells := range []int{9, 11} {
		walked, raced := engine.DecideByWalk(budget(t, 1), failing(cells)), engine.DecideLocal(budget(t, 1), failing(cells))
		if led := raced.Cases < walked.Cases; led != (cells == 11) || !reflect.DeepEqual(raced.Witness, walked.Witness) {
			t.Errorf("%d cells: got %+v, and the walk %+v", cells, raced, walked)
		}
	}
	checkLocal(t, 0, failing(40), true)
}
