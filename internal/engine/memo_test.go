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

func filler(bits int) *ir.Var {
	return &ir.Var{Name: "Filler", Type: &ir.Type{Kind: ir.KindArray, Name: "filler", Elem: ir.Bool, Len: bits}, State: true}
}

// spread puts unused fields between those of a search, so that its states take several words.
func (m *maker) spread(search *obligation.Search) {
	var fields []*ir.Var
	for _, field := range search.Fields {
		fields = append(fields, field, filler(1+m.IntN(63)))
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

// These are the cases that random programs seldom meet.
func TestMemoChangesNoResultInCorners(t *testing.T) {
	m := newMaker(0)
	x, y, zero := ir.Read(m.x), ir.Read(m.y), ir.ZeroOf(m.number)
	chosen, copied := ir.Twins([]*ir.Var{m.x, m.y}), ir.NewVar("copied", m.number)
	funcs := func(body ...ir.Stmt) []*ir.Func { return []*ir.Func{{Body: body}} }
	same := funcs(&ir.Assert{Cond: ir.Eq(x, y)})[0]
	for name, search := range map[string]*obligation.Search{
		"a write that changes nothing comes before two choices": {Check: same, Environment: funcs(append(ir.ChooseAll(chosen),
			ir.Set(x, zero), &ir.Assume{Cond: ir.Eq(x, zero)}, ir.Set(y, ir.Read(chosen[1])), ir.Set(x, ir.Read(chosen[0])))...)},
		"an endless loop with no choice holds a copy of a cell": {Environment: funcs(
			&ir.Let{Var: copied, Value: x}, &ir.Loop{Progress: &ir.Progress{Required: ir.True}, Body: []ir.Stmt{ir.Set(y, ir.Read(copied)), &ir.Assume{Cond: ir.Eq(y, zero)}}})},
		"a thread waits while the environment changes nothing": {
			Threads: funcs(ir.Stop()), Environment: funcs(ir.Set(x, zero)), Stuck: funcs(&ir.Assert{Cond: ir.False})[0],
		},
	} {
		search.World, search.Init = m.world, &ir.Func{}
		got, plain := decideSearch(t, 0, search, 1), engine.DecideSearch(budget(t, 1).WithMemo(0), search)
		if got.Verdict != obligation.Refuted || !reflect.DeepEqual(got, plain) {
			t.Errorf("%s: got %+v with %+v, and %+v with %+v from the machine alone", name, got, got.Witness, plain, plain.Witness)
		}
	}
}

// Steps that read or choose too much for a record still run, on the machine.
func TestStepsTooLongToRecordChangeNoResult(t *testing.T) {
	m := newMaker(0)
	many := &ir.Type{Kind: ir.KindInt, Name: "Many", Bits: 32}
	v, found := ir.NewVar("v", many), ir.NewVar("found", ir.Bool)
	x, one := &ir.Convert{X: ir.Read(m.x), To: many}, &ir.Const{Of: m.number, Value: ir.Value{Int: 1}}
	for count, body := range map[int][]ir.Stmt{
		5_000: {&ir.Choose{Var: v}, ir.When(ir.Eq(ir.Read(v), x), ir.Set(ir.Read(m.y), ir.Read(m.x)))},
		300_000: {
			&ir.Exists{Var: found, Body: []ir.Stmt{
				&ir.Assume{Cond: ir.Eq(ir.Read(m.x), ir.ZeroOf(m.number))},
				&ir.Choose{Var: v}, ir.When(ir.Eq(ir.Read(v), &ir.Const{Of: many, Value: ir.Value{Int: 299_999}}), &ir.Accept{}),
			}},
			ir.When(ir.Not(ir.Read(found)), ir.Set(ir.Read(m.y), one)),
		},
	} {
		m.world.Scope[many] = ir.Domain{Count: count}
		search := &obligation.Search{World: m.world, Init: &ir.Func{}, Environment: []*ir.Func{{Body: body}, {Body: []ir.Stmt{ir.Set(ir.Read(m.x), one)}}}}
		if got, plain := decideSearch(t, 0, search, 1), engine.DecideSearch(budget(t, 1).WithMemo(0), search); got != plain || got.States != 3 {
			t.Errorf("got %+v, and %+v from the machine alone; want 3 states", got, plain)
		}
	}
}
