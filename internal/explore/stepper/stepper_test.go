package stepper

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/front"
	"github.com/movercheck/movercheck/internal/program"
	"github.com/movercheck/movercheck/internal/prooffile"
	"github.com/movercheck/movercheck/internal/report"
)

// proof is bound to its model and not checked, which Crack would make slow.
var proof = sync.OnceValue(func() *program.Proof {
	source := must(prooffile.Read("testdata/shop/proof.yaml"))
	model := must(new(front.Loader).Load(context.Background(), front.Request{Model: ".", Dir: source.ModelDir, Predicates: []front.Name{{Text: "Fits"}}}))
	return must(program.Build(model, source, must(prooffile.ResolveScope(model, source.Scope))))
})

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func view(t *testing.T, s *System, r Request) *View {
	t.Helper()
	v, err := s.View(t.Context(), r)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func told(steps []report.Step) string {
	var texts []string
	for _, step := range steps {
		texts = append(texts, strings.TrimSpace(step.Client+" "+step.Call+" "+step.Results))
	}
	return strings.Join(texts, "; ")
}

// walk picks the options that are told thus, one after another, and gives the run.
func walk(t *testing.T, s *System, picks ...string) (moves string) {
	t.Helper()
	for _, pick := range picks {
		var offered []string
		before := moves
		for _, group := range view(t, s, Request{Moves: moves}).Groups {
			for _, option := range group.Options {
				if offered = append(offered, told(option.Steps)); told(option.Steps) == pick {
					moves = option.Moves
				}
			}
		}
		if moves == before {
			t.Fatalf("%s is not among %q", pick, offered)
		}
	}
	return moves
}

func TestSwaps(t *testing.T) {
	actions, clients := Actions(proof().Layers[0]), Program(proof())
	restock := func(client, count int) string {
		return fmt.Sprintf("client %d Restock(); client %[1]d Count() %d; client %[1]d Restock %[2]d", client, count)
	}
	for _, test := range []struct {
		system *System
		run    []string
		want   Outcome
		cells  string
	}{
		{actions, []string{"Put()", "Put()"}, Commute, ""},
		{actions, []string{"Put()", "Take()"}, Stuck, ""},
		{actions, []string{"Put()", "Put()", "Take()"}, Commute, ""},
		{actions, []string{"Put()", "Inspect()"}, Stuck, ""}, // the gate fails
		{actions, []string{"Clear()", "Inspect()"}, Fail, ""},
		{actions, []string{"Put()", "Take()", "Inspect()"}, Differ, ""}, // only this order fails
		{actions, []string{"Put()", "Count() 1"}, Differ, ""},
		{actions, []string{"Put()", "Clear()"}, Differ, "Stock 0 1"},
		// Only another choice gives the same result after the Put.
		{actions, []string{"Guess() 0", "Put()"}, Commute, ""},
		{actions, []string{"Put()", "Guess() 0"}, Commute, ""},
		{actions, []string{"Put()", "Guess() 1"}, Differ, ""},
		{clients, []string{restock(0, 0), restock(1, 0)}, Commute, ""},
		{clients, []string{restock(0, 0), "Put()", restock(1, 1)}, Differ, ""},
		{clients, []string{restock(0, 0), "Put()"}, Stuck, ""}, // a late call cannot land before it is made
	} {
		swap := view(t, test.system, Request{Moves: walk(t, test.system, test.run...), Swap: len(test.run) - 1}).Swap
		cells := ""
		for _, cell := range swap.Cells {
			cells += fmt.Sprint(cell.Name, " ", cell.Was, " ", cell.Value)
		}
		if swap.Outcome != test.want || cells != test.cells {
			t.Errorf("%q: %s with %q, want %s with %q", test.run, swap.Outcome, cells, test.want, test.cells)
		}
	}
}

func TestASwapKeepsTheRestOfTheRunAsFarAsItCan(t *testing.T) {
	s := Actions(proof().Layers[0])
	swap := view(t, s, Request{Moves: walk(t, s, "Clear()", "Put()", "Count() 1", "Take()"), Swap: 1}).Swap
	if want := walk(t, s, "Put()", "Clear()", "Count() 0"); swap.Moves != want || swap.Dropped != 1 {
		t.Errorf("the other order is %s with %d dropped, want %s with 1", swap.Moves, swap.Dropped, want)
	}
}

func TestGoingBack(t *testing.T) {
	s := Actions(proof().Layers[0])
	moves := walk(t, s, "Put()", "Put()", "Put()")
	if v := view(t, s, Request{Moves: moves}); v.Bad == nil || v.Bad.Failure.Text != "Fits is false" {
		t.Errorf("the last state breaks the invariant, but Bad is %+v", v.Bad)
	}
	v := view(t, s, Request{Moves: moves, At: new(0)})
	if v.Bad != nil || v.State[0] != (report.Cell{Name: "Stock", Value: "0"}) || !slices.Contains(v.Idle, "Take") {
		t.Errorf("the first state is %+v, with %v idle", v.State, v.Idle)
	}
	if put := v.Groups[0].Options[0]; !put.Follows || put.Moves != moves {
		t.Errorf("picking the run's own next step gives %+v", put)
	}
	if v := view(t, s, Request{Moves: walk(t, s, "Inspect()")}); v.Bad == nil || len(v.Groups) > 0 {
		t.Errorf("after a failed gate, Bad is %v and the options are %v", v.Bad, v.Groups)
	}
}

func TestEveryOptionCanBeReached(t *testing.T) {
	s := Actions(proof().Layers[0])
	var got, want []string
	for price := range 120 {
		want = append(want, fmt.Sprintf("Label(%d)", price))
	}
	for r := (Request{Filter: "label"}); ; {
		groups := view(t, s, r).Groups
		group := groups[slices.IndexFunc(groups, func(g Group) bool { return g.Name == "Label" })]
		for _, option := range group.Options {
			got = append(got, told(option.Steps))
		}
		if r.More = group.More; r.More == "" {
			break
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("the options are %q", got)
	}
}

func TestWorkIsBounded(t *testing.T) {
	s := Actions(proof().Layers[0])
	v := view(t, s, Request{})
	// Crack has 120⁴ choices, of which only the last can be taken. It must not be called idle.
	crack := v.Groups[slices.IndexFunc(v.Groups, func(g Group) bool { return g.Name == "Crack" })]
	if !crack.Unsure || crack.More == "" || len(crack.Options) > 0 || slices.Contains(v.Idle, "Crack") {
		t.Errorf("Crack is %+v, and %v are idle", crack, v.Idle)
	}
	mover, _, _ := strings.Cut(crack.More, ".")
	if swap := view(t, s, Request{Moves: walk(t, s, "Put()") + "-" + mover + ".119.119.119.119", Swap: 1}).Swap; swap.Outcome != Unknown {
		t.Errorf("a swap that could not be settled is %s", swap.Outcome)
	}
	if v := view(t, s, Request{Moves: "s0" + strings.Repeat("-e0", maxMoves-1)}); !v.Full || len(v.Groups) > 0 {
		t.Errorf("the longest run can still grow: %+v", v.Groups)
	}
	ended, stop := context.WithCancel(t.Context())
	stop()
	if _, err := s.View(ended, Request{}); !errors.Is(err, context.Canceled) {
		t.Errorf("with its context ended, the stepper gives %v", err)
	}
}

func TestBadRuns(t *testing.T) {
	s := Actions(proof().Layers[0])
	for _, moves := range []string{"-", "s", "s0-e", "s0-e0.", "s0-e0.x", "s0-e99999999999", "s0" + strings.Repeat("-e0", maxMoves), "s0-e0" + strings.Repeat(".0", eval.MaxPicks+1)} {
		if _, err := s.View(t.Context(), Request{Moves: moves}); !errors.Is(err, ErrBadRequest) {
			t.Errorf("%.20q gives %v", moves, err)
		}
	}
	// These could be runs of the model before it was changed, so the stepper keeps what it can.
	for _, move := range []string{"e99", "t0", "p0", "c0", "s0", "x0", "e0.1", "e6", "e6.120"} {
		if v := view(t, s, Request{Moves: "s0-e0-" + move, At: new(9), Swap: 7}); !v.Cut || v.Moves != "s0-e0" || v.At != 1 {
			t.Errorf("%s gives %+v", move, v)
		}
	}
}
