package engine_test

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/movercheck/movercheck/internal/engine"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// dials is a search whose counts are known: a step sets one dial to any position, so every setting is reached.
type dials struct {
	count, positions int
	wide             bool
}

func (d dials) search() *obligation.Search {
	position := &ir.Type{Kind: ir.KindInt, Name: "Position", Bits: 16}
	search := &obligation.Search{World: obligation.World{Scope: ir.Scope{position: {Count: d.positions}}}, Init: &ir.Func{}}
	for range d.count {
		dial, to := &ir.Var{Name: "Dial", Type: position, State: true}, ir.NewVar("to", position)
		search.Fields = append(search.Fields, dial)
		search.Environment = append(search.Environment, &ir.Func{Body: []ir.Stmt{&ir.Choose{Var: to}, ir.Set(ir.Read(dial), ir.Read(to))}})
	}
	if d.wide {
		search.Fields = slices.Insert(search.Fields, 1, filler(64))
	}
	return search
}

func (d dials) states() int64 {
	states := int64(1)
	for range d.count {
		states *= int64(d.positions)
	}
	return states
}

// The first two outgrow Go's heap, and the others have so many successors that a chunk sifts them.
var largeSearches = []dials{{12, 3, false}, {12, 3, true}, {2, 140, false}, {2, 140, true}}

func TestLargeSearchCountsEveryStateAndStep(t *testing.T) {
	for _, d := range largeSearches {
		want := obligation.Result{Verdict: obligation.Holds, States: d.states(), Cases: 1 + d.states()*int64(d.count*d.positions)}
		if got := decideSearch(t, 0, d.search(), 1); got != want {
			t.Errorf("%+v: got %+v, want %+v", d, got, want)
		}
	}
}

func TestLargeSearchFindsTheFirstShortestRunOnAnyCores(t *testing.T) {
	for _, d := range []dials{{10, 3, false}, {10, 3, true}, {3, 30, false}, {3, 30, true}} {
		search := d.search()
		var atEnd []ir.Expr
		for _, field := range search.Fields {
			if field.Type.Scalar() {
				atEnd = append(atEnd, ir.Eq(ir.Read(field), &ir.Const{Of: field.Type, Value: ir.Value{Int: int64(d.positions - 1)}}))
			}
		}
		search.Check = &ir.Func{Body: []ir.Stmt{&ir.Assert{Cond: ir.Not(ir.And(atEnd...))}}}
		one := decideSearch(t, 0, search, 1)
		var run []*ir.Func
		for _, move := range one.Witness.Moves {
			run = append(run, move.Task)
		}
		if want := slices.Concat([]*ir.Func{search.Init}, search.Environment, []*ir.Func{search.Check}); !slices.Equal(run, want) {
			t.Errorf("%+v: the run does not turn each dial once, in order: %+v", d, one.Witness)
		}
		for _, cores := range []int{3, 40} {
			if many := decideSearch(t, 0, search, cores); !reflect.DeepEqual(one, many) {
				t.Errorf("%+v: one core gives %+v, %d give %+v", d, one, cores, many)
			}
		}
	}
}

func TestSearchKeepsToItsMemoryAndGivesItBack(t *testing.T) {
	for _, wide := range []bool{false, true} {
		b := engine.NewBudget(t.Context(), 24<<20, 2)
		if got := engine.DecideSearch(b, dials{40, 2, wide}.search()); got.Verdict != obligation.Undecided || !strings.Contains(got.Reason, "24 MiB") || got.States == 0 {
			t.Errorf("got %+v, want it to run out of memory on the way", got)
		}
		if got := engine.DecideSearch(b, dials{15, 2, wide}.search()); got.Verdict != obligation.Holds {
			t.Errorf("the next search in the same budget gives %+v", got)
		}
	}
}

// impatient ends once a search is under way.
type impatient struct {
	context.Context
	cancel context.CancelCauseFunc
	budget *engine.Budget
}

func (c *impatient) Err() error {
	if _, states := c.budget.Progress(); states > 50_000 {
		c.cancel(errors.New("enough"))
	}
	return c.Context.Err()
}

func TestSearchStopsWithItsContext(t *testing.T) {
	ctx := &impatient{}
	ctx.Context, ctx.cancel = context.WithCancelCause(t.Context())
	ctx.budget = engine.NewBudget(ctx, 1<<30, 2)
	got := engine.DecideSearch(ctx.budget, dials{22, 2, false}.search())
	if got.Verdict != obligation.Undecided || got.Reason != "enough" || got.States > 500_000 {
		t.Errorf("got %+v, want it to stop after one more batch", got)
	}
}

func BenchmarkSearch(b *testing.B) {
	for name, d := range map[string]dials{"one word": {13, 3, false}, "two words": {13, 3, true}} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				result := engine.DecideSearch(engine.NewBudget(b.Context(), 1<<30, 1), d.search())
				b.ReportMetric(float64(result.Cases), "transitions/op")
			}
		})
	}
}
