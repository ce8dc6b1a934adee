package stepper

import (
	"context"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/counterexample"
	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/report"
)

// Outcome is what comes of exchanging two moves.
type Outcome string

// The outcomes.
const (
	Commute Outcome = "commute" // some choices give the same results and the same state
	Differ  Outcome = "differ"
	Stuck   Outcome = "stuck"   // the other order waits or fails
	Fail    Outcome = "fail"    // both orders fail
	Unknown Outcome = "unknown" // the work ran out
)

// Swap compares two neighbouring moves with the closest that they come in the other order.
type Swap struct {
	First         int // the number of the earlier move
	Outcome       Outcome
	From          []report.Cell
	Run, Swapped  [2][]report.Step
	Cells         []report.Cell // those that end otherwise: Was in the run, and Value if swapped
	LeavesPending bool          // the two orders leave different calls to land later
	Mends         bool          // the run fails, and the other order does not
	Moves         string        // the run in the other order; "" if its first move cannot be made
	Dropped       int           // how many of the moves cannot be made then
}

// swappable is false for two moves of one thread, which its code puts in order.
func (s *System) swappable(first, second *eval.Position) bool {
	return first.Mover.Kind != eval.Start && !s.jumps[first.Move.Task] && !s.jumps[second.Move.Task] &&
		(first.Mover.Kind != eval.Thread || first.Mover != second.Mover)
}

// swap exchanges the first two moves of the rest of a run. Each makes the same call again, with any choices.
func (s *System) swap(ctx context.Context, rest []*eval.Position) *Swap {
	first, second := rest[0], rest[1]
	result := &Swap{Outcome: Stuck, Run: [2][]report.Step{s.narrate(first).Steps, s.narrate(second).Steps}}
	st := s.stepper(partWork)
	var closest *eval.Position
	var failed error
	least := -1
	// again visits the ways to make a move again, its own choices first.
	again := func(from, move *eval.Position, visit func(*eval.Position)) {
		mover, found := from.MoverOf(s.search, move.Move)
		call := firstCall(s.narrate(move).Steps)
		each := func(next *eval.Position) bool {
			if next != nil && firstCall(s.narrate(next).Steps) == call {
				visit(next)
			}
			return least != 0 && failed == nil
		}
		if !found {
			return
		}
		same, err := st.Take(ctx, from, mover, move.Picks)
		if err == nil && each(same) {
			_, err = st.Each(ctx, from, mover, move.Picks[:move.Opening], move.Opening, each)
		}
		if err != nil {
			failed = err
		}
	}
	again(first.Before, second, func(early *eval.Position) {
		if closest == nil {
			closest = early
		}
		again(early, first, func(late *eval.Position) {
			if d := s.distance(first, second, late); least < 0 || d < least {
				closest, least = late, d
			}
		})
	})
	result.Swapped = [2][]report.Step{waiting(result.Run[1]), nil}
	switch {
	case least >= 0:
		result.Swapped = [2][]report.Step{s.narrate(closest.Before).Steps, s.narrate(closest).Steps}
		if closest.Failure == nil {
			result.Outcome, result.Cells = Differ, counterexample.Changes(s.search.Fields, second.State, closest.State)
			result.LeavesPending = !closest.SamePending(second)
		}
		end, _, _ := play(ctx, s.stepper(partWork), closest, turnsOf(rest[2:])) // Dropped tells how far it came
		result.Moves, result.Dropped = movesOf(end), len(rest[len(rest)-1].Path())-len(end.Path())
	case closest != nil:
		if result.Swapped[0] = s.narrate(closest).Steps; closest.Failure == nil {
			result.Swapped[1] = waiting(result.Run[0])
		}
		result.Moves, result.Dropped = movesOf(closest), len(rest)-1
	}
	switch {
	case second.Failure != nil && closest != nil && closest.Failure != nil:
		result.Outcome = Fail
	case least == 0:
		result.Outcome = Commute
	case failed != nil:
		result.Outcome = Unknown
	}
	result.Mends = second.Failure != nil && result.Outcome == Differ
	result.From = s.touched(first, second)
	return result
}

// firstCall tells a move by its first action, or by all that it does if it has none.
func firstCall(steps []report.Step) string {
	if i := slices.IndexFunc(steps, isAction); i >= 0 {
		return steps[i].Call
	}
	return textOf(steps)
}

func isAction(step report.Step) bool { return step.Kind == report.Acts || step.Kind == report.Lands }

func waiting(steps []report.Step) []report.Step {
	step := steps[max(slices.IndexFunc(steps, isAction), 0)]
	return []report.Step{{Kind: report.Waits, Client: step.Client, Call: step.Call}}
}

// distance counts the ways in which the other order, which ends at late, differs from first and then second.
func (s *System) distance(first, second, late *eval.Position) int {
	differs := []bool{
		textOf(s.narrate(first).Steps) != textOf(s.narrate(late).Steps),
		textOf(s.narrate(second).Steps) != textOf(s.narrate(late.Before).Steps),
		!late.SamePending(second),
		(late.Failure != nil) != (second.Failure != nil),
	}
	differs = slices.DeleteFunc(differs, func(b bool) bool { return !b })
	return len(differs) + len(counterexample.Changes(s.search.Fields, second.State, late.State))
}

// touched is the fields that two moves read or change, as they were before them.
func (s *System) touched(first, second *eval.Position) []report.Cell {
	before, names := first.Before.State, map[string]bool{}
	for _, move := range []*eval.Position{first, second} {
		for _, e := range move.Events {
			for _, cell := range e.Reads {
				names[cell.Field.Name] = true
			}
		}
		for i, field := range s.search.Fields {
			names[field.Name] = names[field.Name] || ir.Compare(before[i], move.State[i]) != 0
		}
	}
	return slices.DeleteFunc(s.cells(before), func(cell report.Cell) bool {
		field, _, _ := strings.Cut(cell.Name, "[")
		return !names[field]
	})
}
