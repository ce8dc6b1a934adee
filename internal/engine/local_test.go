package engine_test

import (
	"context"
	"errors"
	"flag"
	"slices"
	"strings"
	"testing"

	"github.com/movercheck/movercheck/internal/engine"
	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

var seeds = flag.Uint64("seeds", 400, "how many random programs each property test tries")

func budget(t *testing.T, cores int) *engine.Budget {
	return engine.NewBudget(t.Context(), 1<<30, cores)
}

// tally fails a property test whose programs nearly all get one verdict.
type tally map[obligation.Verdict]uint64

func (counts tally) wantBoth(t *testing.T) {
	t.Helper()
	if least := *seeds / 10; counts[obligation.Holds] < least || counts[obligation.Refuted] < least {
		t.Errorf("the random programs are too one-sided: %v", counts)
	}
}

// statesMeeting lists, one by one, the states in the window that meet the premise.
func statesMeeting(world obligation.World, premise *ir.Func) (states [][]ir.Value) {
	chosen := ir.Twins(world.Fields)
	anyState := append(ir.ChooseAll(chosen), &ir.Assign{Targets: ir.ReadAll(world.Fields), Values: ir.ReadAll(chosen)})
next:
	for _, start := range eval.Outcomes(world.Scope, world.Fields, &ir.Func{Body: anyState}, eval.ZeroState(world.Fields), nil) {
		for arg := range world.Scope.Values(premise.Params[0].Type) {
			if eval.Outcomes(world.Scope, world.Fields, premise, start.State, []ir.Value{arg})[0].Results[0].Int == 0 {
				continue next
			}
		}
		states = append(states, start.State)
	}
	return states
}

func fails(o eval.Outcome) bool { return o.Failure != nil }

func checkLocal(t *testing.T, seed uint64, local *obligation.Local, refuted bool) obligation.Verdict {
	t.Helper()
	result := engine.DecideLocal(budget(t, 1), local)
	if want := map[bool]obligation.Verdict{true: obligation.Refuted, false: obligation.Holds}[refuted]; result.Verdict != want {
		t.Fatalf("seed %d: %s %s, want %s", seed, result.Verdict, result.Reason, want)
	}
	if refuted {
		if _, err := eval.ReplayLocal(local, result.Witness); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
	return result.Verdict
}

func TestLocalAgreesWithEnumeration(t *testing.T) {
	counts := tally{}
	for seed := range *seeds {
		m := newMaker(seed)
		premise := m.predicate()
		body := append(m.list(6, 2), &ir.Assert{Cond: m.likely()})
		refuted := slices.ContainsFunc(statesMeeting(m.world, premise), func(start []ir.Value) bool {
			return slices.ContainsFunc(eval.Outcomes(m.world.Scope, m.world.Fields, &ir.Func{Body: body}, start, nil), fails)
		})
		counts[checkLocal(t, seed, &obligation.Local{World: m.world, Premises: []*ir.Func{premise}, Body: body}, refuted)]++
	}
	counts.wantBoth(t)
}

// A value is carried over a Havoc, with a fact about it that the next state has to meet.
func TestHavocAgreesWithEnumeration(t *testing.T) {
	counts := tally{}
	for seed := range *seeds {
		m := newMaker(seed)
		premise, fact := m.predicate(), m.predicate()
		first, value := m.list(3, 1), m.value(1)
		kept, facts := m.declare(), ir.NewVar("facts", ir.Facts)
		second := append(m.list(3, 1), &ir.Assert{Cond: m.likely()})

		run := func(fn *ir.Func, state []ir.Value, args ...ir.Value) []eval.Outcome {
			return eval.Outcomes(m.world.Scope, m.world.Fields, fn, state, args)
		}
		states, refuted, carried := statesMeeting(m.world, premise), false, map[int64]bool{}
		for _, start := range states {
			for _, o := range run(&ir.Func{Results: []*ir.Var{kept}, Body: append(slices.Clip(first), ir.Set(ir.Read(kept), value))}, start) {
				if refuted = refuted || fails(o); !fails(o) {
					carried[o.Results[0].Int] = true
				}
			}
		}
		for n := range carried {
			for _, later := range states {
				if arg := (ir.Value{Int: n}); run(fact, later, arg)[0].Results[0].Int != 0 {
					refuted = refuted || slices.ContainsFunc(run(&ir.Func{Params: []*ir.Var{kept}, Body: second}, later, arg), fails)
				}
			}
		}
		body := slices.Concat(first, ir.Declare([]*ir.Var{facts}, nil), []ir.Stmt{
			&ir.Let{Var: kept, Value: value}, &ir.Learn{Facts: facts, Claim: fact, Args: []ir.Expr{ir.Read(kept)}}, &ir.Havoc{Facts: facts},
		}, second)
		counts[checkLocal(t, seed, &obligation.Local{World: m.world, Premises: []*ir.Func{premise}, Body: body}, refuted)]++
	}
	counts.wantBoth(t)
}

func TestSpentBudgetIsUndecided(t *testing.T) {
	m := newMaker(0)
	m.world.Scope[m.number] = ir.Domain{Count: 100}
	neverFails := &obligation.Local{World: m.world, Body: []ir.Stmt{&ir.Assert{Cond: &ir.Binary{Op: ir.OpLe, X: ir.Read(m.x), Y: ir.Read(m.x)}}}}
	if result := engine.DecideLocal(budget(t, 1), neverFails); result.Verdict != obligation.Holds {
		t.Fatalf("with a budget: %+v", result)
	}
	ended, cancel := context.WithCancelCause(t.Context())
	cancel(errors.New("time is up"))
	if result := engine.DecideLocal(engine.NewBudget(ended, 1<<30, 1), neverFails); result.Verdict != obligation.Undecided || result.Reason != "time is up" {
		t.Errorf("with no time: %+v", result)
	}
	if result := engine.DecideLocal(engine.NewBudget(t.Context(), 1, 1), neverFails); result.Verdict != obligation.Undecided || !strings.Contains(result.Reason, "memory") {
		t.Errorf("with no memory: %+v", result)
	}
}
