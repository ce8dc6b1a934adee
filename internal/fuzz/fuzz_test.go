package fuzz_test

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/counterexample"
	"github.com/movercheck/movercheck/internal/fuzz"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// proofs loads all of testdata at once, since each load starts the go command. One case is the cheapest way to get the obligations.
var proofs = sync.OnceValues(func() ([]*check.Checked, error) {
	paths, err := filepath.Glob("testdata/*/*.yaml")
	if err != nil {
		return nil, err
	}
	return check.Inspect(context.Background(), paths, check.Options{Engine: "fuzz", Fuzz: check.FuzzOptions{Cases: 1, Windows: true}})
})

func obligationOf(t *testing.T, file, id string) *obligation.Obligation {
	t.Helper()
	all, err := proofs()
	if err != nil {
		t.Fatal(err)
	}
	for _, proof := range all {
		for _, item := range proof.Items {
			if filepath.ToSlash(proof.Report.File) == "testdata/"+file+".yaml" && item.Entry.ID == "layer1/"+id {
				return item.Obligation
			}
		}
	}
	t.Fatalf("%s has no obligation %s", file, id)
	return nil
}

// story replays a refutation on the reference evaluator, and gives its start and its calls.
func story(t *testing.T, o *obligation.Obligation, result fuzz.Result) string {
	t.Helper()
	if result.Verdict != obligation.Refuted {
		t.Fatalf("it is %s after %d cases, of which %d met the premise", result.Verdict, result.Cases, result.Met)
	}
	if result.Scope != nil {
		o = new(o.In(result.Scope))
	}
	shown, err := counterexample.Replay(o, result.Witness)
	if err != nil {
		t.Fatal(err)
	}
	var parts []string
	for _, cell := range shown.From {
		parts = append(parts, cell.Name+" = "+cell.Value)
	}
	for _, step := range shown.Steps {
		parts = append(parts, step.Call)
	}
	return strings.Join(parts, "; ")
}

const cases = 2000

func TestEachTechniqueIsNeeded(t *testing.T) {
	for technique, id := range map[string]string{
		"runs": "invariant/Sealed/Step", "ties": "invariant/Shut/Try", "boundaries": "invariant/Positive/Add", "constants": "invariant/Shut/Try",
	} {
		t.Run(technique, func(t *testing.T) {
			o := obligationOf(t, "needs/"+technique, id)
			for seed := range uint64(3) {
				options := fuzz.Options{Seed: seed, Cases: cases}
				story(t, o, fuzz.Decide(t.Context(), o, options))
				if result := fuzz.Decide(t.Context(), o, options.Without(technique)); result.Verdict != obligation.Tested {
					t.Errorf("with seed %d it is %s even without %s", seed, result.Verdict, technique)
				}
			}
		})
	}
}

func TestWideFaultsAreFoundAndShrunk(t *testing.T) {
	for _, c := range []struct{ file, id, want string }{
		{"needs/boundaries", "invariant/Positive/Add", "Count = 9223372036854775807; Add()"},
		{"finds/threshold", "invariant/Shut/Try", "Last = 5000; Open = false; Try(5001)"},
		{"finds/packed-choice", "abstraction/Get/Any", "Cell = 600; Get()"},
		{"finds/long-string", "invariant/Shut/Try", `Open = false; Try("` + strings.Repeat("a", 101) + `")`},
		{"finds/long-sequence", "invariant/Short/Put", fmt.Sprintf("Queue = %v; Put(0)", make([]int, 30))},
		{"finds/wide-history", "linearizability/Put/Get", "Put(2147483648); Put(2147483648); Put; Get(); Get(); Get"},
	} {
		t.Run(c.file, func(t *testing.T) {
			o := obligationOf(t, c.file, c.id)
			for seed := range uint64(3) {
				result := fuzz.Decide(t.Context(), o, fuzz.Options{Seed: seed, Cases: cases})
				if got := story(t, o, result); got != c.want || result.Scope == nil {
					t.Errorf("seed %d gives %s in the scope %v, want %s in a wider one", seed, got, result.Scope, c.want)
				}
			}
			if result := fuzz.Decide(t.Context(), o, fuzz.Options{Cases: cases, Windows: true}); result.Verdict != obligation.Tested || result.Widened != nil {
				t.Errorf("inside the windows it is %s, and %v are widened", result.Verdict, result.Widened)
			}
		})
	}
}

func TestLargeSetsAreTried(t *testing.T) {
	o := obligationOf(t, "finds/large-set", "invariant/Small/Join")
	result := fuzz.Decide(t.Context(), o, fuzz.Options{Cases: cases})
	if shown := story(t, o, result); len(result.Witness.States[0][0].Keys) != 40 {
		t.Errorf("want a set of 40, got %s", shown)
	}
}

func TestAFaultInALargeWindowIsInTheScope(t *testing.T) {
	o := obligationOf(t, "finds/large-window", "invariant/Shut/Try")
	for _, windows := range []bool{false, true} {
		result := fuzz.Decide(t.Context(), o, fuzz.Options{Cases: cases, Windows: windows})
		if got := story(t, o, result); got != "Open = false; Try(123456789)" || result.Scope != nil {
			t.Errorf("got %s in the scope %v", got, result.Scope)
		}
	}
}

// Each of these claims is true for all values, and would seem false in some scope with gaps.
func TestTrueClaimsAreNotRefuted(t *testing.T) {
	for _, c := range []struct {
		file, id      string
		cases         int64
		unsure, widen bool
	}{
		{"dense-premise", "invariant/Shut/Look", cases, true, true},
		{"far-match", "abstraction/Get/Masked", 200, true, true},
		{"converted-choice", "abstraction/Get/Any", 500, true, true},
		{"compared-choice", "abstraction/Get/Any", 500, true, true},
		{"scaled-choice", "abstraction/Get/Any", 200, true, true},
		{"crowded-choices", "abstraction/Get/Any", 300, true, true},
		{"scaled-premise", "invariant/Shut/Look", cases, true, true},
		{"too-many-matches", "abstraction/Get/Size", 25, true, false},
		{"long-loop", "termination/Spin/loop", 100, true, true},
		{"counted", "invariant/InRing/Give", 200, false, false},
		{"specification-ranges", "linearizability/Add/Any", 200, false, true},
		{"fresh-ids", "invariant/Shut/Draw", 500, false, true},
	} {
		t.Run(c.file, func(t *testing.T) {
			result := fuzz.Decide(t.Context(), obligationOf(t, "spares/"+c.file, c.id), fuzz.Options{Cases: c.cases})
			if result.Verdict != obligation.Tested || result.Met == 0 || result.Inconclusive > 0 != c.unsure || result.Widened != nil != c.widen {
				t.Errorf("it is %s: %d met the premise, %d are inconclusive, %d types are widened", result.Verdict, result.Met, result.Inconclusive, len(result.Widened))
			}
		})
	}
}

func TestStreamsTryWhatOneWould(t *testing.T) {
	for file, id := range map[string]string{
		"needs/constants": "invariant/Shut/Try", "spares/fresh-ids": "invariant/Shut/Draw", "spares/far-match": "abstraction/Get/Masked",
		"finds/wide-history": "linearizability/Put/Get",
	} {
		o, options := obligationOf(t, file, id), fuzz.Options{Seed: 7, Cases: 1010}
		whole := fuzz.Decide(t.Context(), o, options)
		var sum fuzz.Result
		for options.Streams = 17; options.Stream < options.Streams && sum.Verdict != obligation.Refuted; options.Stream++ {
			r := fuzz.Decide(t.Context(), o, options)
			r.Cases, r.Cuts, r.Met, r.Inconclusive = r.Cases+sum.Cases, r.Cuts+sum.Cuts, r.Met+sum.Met, r.Inconclusive+sum.Inconclusive
			sum = r
		}
		if !reflect.DeepEqual(sum, whole) {
			t.Errorf("%s: the streams give %+v, and one gives %+v", file, sum, whole)
		}
	}
}

func TestSeedAndNamePickTheCases(t *testing.T) {
	o, met := obligationOf(t, "spares/fresh-ids", "invariant/Shut/Draw"), map[int64]bool{}
	for _, options := range []fuzz.Options{{Cases: 500}, {Cases: 500, Seed: 1}, {Cases: 500, Name: "other"}} {
		met[fuzz.Decide(t.Context(), o, options).Met] = true
	}
	if len(met) != 3 {
		t.Errorf("want three different counts, got %v", met)
	}
}

func TestBudgets(t *testing.T) {
	o := obligationOf(t, "spares/counted", "invariant/InRing/Give")
	if result := fuzz.Decide(t.Context(), o, fuzz.Options{Cases: 37}); result.Cases != 37 {
		t.Errorf("a budget of 37 gives %d cases", result.Cases)
	}
	for _, limit := range []int64{0, 1 << 62} {
		if result := fuzz.Decide(t.Context(), o, fuzz.Options{Cases: limit, Time: time.Millisecond}); result.Verdict != obligation.Tested || result.Met == 0 {
			t.Errorf("a budget in time gives %+v", result)
		}
	}
	ctx, stop := context.WithCancelCause(t.Context())
	result := fuzz.Decide(ctx, o, fuzz.Options{Cases: 1 << 62, Progress: func(int64) { stop(errors.New("enough")) }})
	if result.Verdict != obligation.Undecided || result.Reason != "enough" {
		t.Errorf("stopped early, it gives %+v", result)
	}
}

func TestARunThatGoesRoundTheGoalTestsNothing(t *testing.T) {
	taken := ir.NewVar("taken", ir.Bool)
	never := ir.When(ir.Read(taken), &ir.Assume{Cond: ir.Not(ir.Read(taken))}, &ir.Assert{Cond: ir.False}, ir.Stop())
	o := &obligation.Obligation{Local: &obligation.Local{Body: []ir.Stmt{&ir.Choose{Var: taken}, never}}}
	if result := fuzz.Decide(t.Context(), o, fuzz.Options{Cases: 50}); result.Met != 0 {
		t.Errorf("%d cases count", result.Met)
	}
}
