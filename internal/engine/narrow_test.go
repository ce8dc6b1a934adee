package engine_test

import (
	"maps"
	"testing"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// testingAfterPauses has threads that choose, pause, and then test what they chose.
// If veiled, each local is assigned itself after the pause in a way that narrowing cannot see through.
func (m *maker) testingAfterPauses(veiled bool) *obligation.Search {
	search := &obligation.Search{World: m.world, Init: &ir.Func{}, Check: &ir.Func{Body: []ir.Stmt{&ir.Assert{Cond: m.likely()}}}}
	m.world.Scope[m.number] = ir.Domain{Count: 3}
	local := func() ir.Expr { return ir.Read(oneOf(m, m.locals...)) }
	test := func() ir.Expr { return &ir.Binary{Op: oneOf(m, ir.OpLe, ir.OpNe), X: local(), Y: local()} }
	pause := func() ir.Stmt {
		body, nothing := []ir.Stmt{&ir.Pause{}}, &ir.Binary{Op: ir.OpSub, X: ir.Read(m.x), Y: ir.Read(m.x)}
		for _, v := range m.locals {
			if veiled {
				body = append(body, ir.Set(ir.Read(v), &ir.Binary{Op: ir.OpAdd, X: ir.Read(v), Y: nothing}))
			}
		}
		return ir.Group(body...)
	}
	m.extra = func() ir.Stmt {
		switch m.IntN(4) {
		case 0:
			return pause()
		case 1:
			return ir.Set(ir.Read(m.locals[m.IntN(2)]), oneOf(m, local(), m.value(0)))
		case 2:
			return ir.When(m.cond(0), pause())
		default:
			return ir.When(oneOf(m, test(), ir.And(m.cond(0), ir.Not(test()))), ir.Set(m.place(0), m.value(0)))
		}
	}
	for range 2 {
		m.locals = nil
		body := append(ir.ChooseAll([]*ir.Var{m.declare(), m.declare()}), pause(), m.extra(), m.extra())
		body = append(append(body, m.list(2, 1)...), ir.When(test(), ir.Set(ir.Entry(m.set, m.place(0)), ir.True)))
		search.Threads = append(search.Threads, &ir.Func{Name: "t", Body: body})
	}
	return search
}

// recording adds an observer of the fields, and returns the values that it has seen them take.
func recording(search *obligation.Search) map[string]bool {
	seen := fieldLog{}
	search.Monitor = seen
	search.Environment = []*ir.Func{{Body: []ir.Stmt{&ir.Note{Observed: true, Args: ir.ReadAll(search.Fields)}}}}
	return seen
}

type fieldLog map[string]bool

func (r fieldLog) Key() string { return "" }

func (r fieldLog) After(_ int, _ *ir.Note, args []ir.Value) (obligation.Monitor, obligation.Judgement) {
	r[string(ir.Value{Items: args}.AppendKey(nil))] = true
	return r, obligation.Fine
}

func TestNarrowingKeepsWhatThreadsCanDo(t *testing.T) {
	counts, fewer := tally{}, uint64(0)
	for seed := range *seeds {
		narrowed, veiled := newMaker(seed).testingAfterPauses(false), newMaker(seed).testingAfterPauses(true)
		reached, wanted := recording(narrowed), recording(veiled)
		got, want := decideSearch(t, seed, narrowed, 1), decideSearch(t, seed, veiled, 1)
		if counts[got.Verdict]++; got.Verdict != want.Verdict {
			t.Fatalf("seed %d: %s, but %s without narrowing", seed, got.Verdict, want.Verdict)
		}
		if got.Verdict != obligation.Holds {
			continue
		}
		if !maps.Equal(reached, wanted) || got.States > want.States {
			t.Fatalf("seed %d: %d values of the fields in %d states, but %d in %d without narrowing", seed, len(reached), got.States, len(wanted), want.States)
		}
		if got.States < want.States {
			fewer++
		}
	}
	if counts.wantBoth(t); fewer < *seeds/20 {
		t.Errorf("narrowing saved states in %d programs only", fewer)
	}
}

func TestThreadKeepsAnAnswerInPlaceOfASet(t *testing.T) {
	m := newMaker(0)
	m.world.Scope[m.number] = ir.Domain{Count: 6}
	set, copied := ir.NewVar("set", m.set.Type), ir.NewVar("copied", m.set.Type)
	large := &ir.Binary{Op: ir.OpGt, X: &ir.Unary{Op: ir.OpLen, X: ir.Read(copied)}, Y: ir.Number(3)}
	body := []ir.Stmt{
		&ir.Choose{Var: set}, &ir.Pause{}, &ir.Let{Var: copied, Value: ir.ZeroOf(set.Type)}, ir.Set(ir.Read(copied), ir.Read(set)),
		ir.When(large, ir.Set(ir.Entry(m.set, ir.Read(m.x)), ir.True)),
	}
	result := decideSearch(t, 0, &obligation.Search{World: m.world, Init: &ir.Func{}, Threads: []*ir.Func{{Body: body}}}, 1)
	if result.States != 5 {
		t.Errorf("got %d states, want the start, and a pause and an end for each answer", result.States)
	}
}
