package engine_test

import (
	"reflect"
	"slices"
	"strconv"
	"testing"

	"github.com/movercheck/movercheck/internal/engine"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// sum is a monitor that adds up what it hears, modulo 5.
type sum int64

func (s sum) Key() string { return strconv.Itoa(int(s)) }

func (s sum) After(thread int, _ *ir.Note, args []ir.Value) (obligation.Monitor, obligation.Judgement) {
	next := (s + sum(args[0].Int&3) + sum(thread+1)) % 5
	switch {
	case next == 3 && thread == 0:
		return nil, obligation.Excused
	case next == 4 && s == 1:
		return nil, obligation.Bad
	}
	return next, obligation.Fine
}

// spread puts unused fields between those of a search, so that its states take several words.
func (m *maker) spread(search *obligation.Search) {
	var fields []*ir.Var
	for _, field := range search.Fields {
		filler := &ir.Type{Kind: ir.KindArray, Name: "filler", Elem: ir.Bool, Len: 1 + m.IntN(63)}
		fields = append(fields, field, &ir.Var{Name: "Filler", Type: filler, State: true})
	}
	search.Fields = fields
}

// forgiving turns a search's gates into guards, so that it goes far and meets the same steps often.
func forgiving(search *obligation.Search) {
	search.Check = nil
	for _, fn := range slices.Concat(search.Threads, search.Environment) {
		fn.Body = ir.Rewrite(fn.Body, func(s ir.Stmt) ([]ir.Stmt, bool) {
			if gate, ok := s.(*ir.Assert); ok {
				return []ir.Stmt{&ir.Assume{Cond: gate.Cond}}, true
			}
			return nil, false
		})
	}
}

func (m *maker) claim() *ir.Func { return &ir.Func{Body: []ir.Stmt{&ir.Assert{Cond: m.likely()}}} }

// anySearch draws from all that a search can have.
func (m *maker) anySearch() *obligation.Search {
	var search *obligation.Search
	switch m.IntN(3) {
	case 0:
		search = m.threaded()
	case 1:
		m.world.Scope[m.number] = ir.Domain{Count: 3}
		search = &obligation.Search{World: m.world, Init: &ir.Func{}, Check: m.claim(), Monitor: sum(0), Environment: []*ir.Func{m.function()}}
		m.extra = func() ir.Stmt {
			return oneOf[ir.Stmt](m, &ir.Pause{}, &ir.Note{Observed: true, Func: &ir.Func{}, Args: []ir.Expr{m.value(0)}})
		}
		for range 1 + m.IntN(2) {
			search.Threads = append(search.Threads, &ir.Func{Body: m.list(7, 1)})
		}
	default:
		m.world.Scope[m.number] = ir.Domain{First: -1, Count: 4}
		search = &obligation.Search{World: m.world, Init: &ir.Func{}, Check: m.claim()}
		m.extra = func() ir.Stmt { return &ir.Choose{Var: m.declare()} }
		for range 3 {
			search.Environment = append(search.Environment, &ir.Func{Body: m.list(6, 2)})
		}
	}
	m.extra = nil
	if m.IntN(2) == 0 {
		v := ir.NewVar("v", m.number)
		search.Environment = append(search.Environment, &ir.Func{Body: []ir.Stmt{
			&ir.Choose{Var: v}, ir.When(m.cond(1), oneOf[ir.Stmt](m, &ir.Cut{}, ir.Stop())), ir.Set(m.place(1), ir.Read(v)),
		}})
	}
	if m.IntN(2) == 0 {
		forgiving(search)
	}
	switch m.IntN(6) {
	case 0:
		search.Stuck = m.claim()
	case 1:
		search.AtRest = m.claim()
	case 2:
		search.Liveness = &obligation.Liveness{Starts: oneOf(m, nil, m.claim()), Waits: m.claim(), Fair: search.Environment[:1]}
	}
	if m.IntN(2) == 0 {
		m.spread(search)
	}
	return search
}

func TestMemoChangesNoResult(t *testing.T) {
	counts := tally{}
	for seed := range 2 * *seeds {
		search := newMaker(seed).anySearch()
		plain := engine.DecideSearch(budget(t, 1).WithMemo(0), search)
		for name, b := range map[string]*engine.Budget{"a memo": budget(t, 1), "a tiny memo on three cores": budget(t, 3).WithMemo(4 << 10)} {
			if got := engine.DecideSearch(b, search); !reflect.DeepEqual(got, plain) {
				t.Fatalf("seed %d: %s gives %+v, the machine alone %+v", seed, name, got, plain)
			}
		}
		counts[plain.Verdict]++
	}
	counts.wantBoth(t)
}

// The first write leaves X as it is in some states and not in others, which a step cannot see.
func TestMemoKeepsTheOrderOfChoices(t *testing.T) {
	m := newMaker(0)
	chosen := ir.Twins([]*ir.Var{m.x, m.y})
	search := &obligation.Search{
		World: m.world, Init: &ir.Func{},
		Environment: []*ir.Func{{Body: append(ir.ChooseAll(chosen),
			ir.Set(ir.Read(m.x), ir.ZeroOf(m.number)), ir.Set(ir.Read(m.y), ir.Read(chosen[1])), ir.Set(ir.Read(m.x), ir.Read(chosen[0])))}},
		Check: &ir.Func{Body: []ir.Stmt{&ir.Assert{Cond: ir.Eq(ir.Read(m.x), ir.Read(m.y))}}},
	}
	if got, plain := decideSearch(t, 0, search, 1), engine.DecideSearch(budget(t, 1).WithMemo(0), search); !reflect.DeepEqual(got, plain) {
		t.Errorf("got %+v, but %+v from the machine alone", got.Witness, plain.Witness)
	}
}
