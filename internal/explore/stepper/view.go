package stepper

import (
	"context"
	"errors"
	"slices"

	"github.com/movercheck/movercheck/internal/counterexample"
	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/report"
)

// partWork bounds each part of a view: the run, the tests of its state, the swap, and the options.
const partWork = 400_000

// Request is the state of the stepper. Its zero value is the end of the recorded run.
type Request struct {
	Moves  string
	At     *int   // how many moves after the start to stand; nil for all
	Swap   int    // if not 0, the move to exchange with the next
	More   string // if set, the one mover whose options to list, with the picks to start at
	Filter string // what the text of an option has to contain
}

// View is what the stepper shows.
type View struct {
	Moves   string
	Run     []Move // the first is the start
	At      int    // an index into Run; -1 while the start is yet to be picked
	Cycle   int    // if not 0, the first of the moves that repeat for ever, or len(Run) if the run stops
	Cut     bool   // a later move of the run could not be made
	Full    bool   // the run may not grow
	Failed  bool   // the move to At failed, which ends a run
	State   []report.Cell
	History []report.Operation
	Bad     *report.Counterexample // how the move to At, or a test of its state, fails
	Groups  []Group
	Idle    []string // what cannot move
	Swap    *Swap
}

// Move is one move of a run. A client's may have several steps.
type Move struct {
	Steps     []report.Step
	Swappable bool // with the next
}

// View answers a request. An error is ErrBadRequest, or that of ctx.
func (s *System) View(ctx context.Context, r Request) (*View, error) {
	end, whole, err := s.run(ctx, r.Moves)
	if err != nil && !errors.Is(err, eval.ErrOutOfWork) {
		return nil, err
	}
	path := end.Path()
	v := &View{Moves: movesOf(end), At: len(path) - 1, Cut: !whole}
	if r.At != nil {
		v.At = min(max(*r.At, 0), v.At)
	}
	if s.cycle > 0 && whole && (r.Moves == "" || s.isRecorded(ctx, r.Moves)) {
		v.Cycle = s.cycle
	}
	for i, p := range path {
		v.Run = append(v.Run, Move{s.narrate(p).Steps, i+1 < len(path) && s.swappable(p, path[i+1])})
	}
	at := end
	if v.At >= 0 {
		at = path[v.At]
		s.describe(ctx, v, at)
	}
	if 0 < r.Swap && r.Swap < len(path) && v.Run[r.Swap].Swappable {
		v.Swap = s.swap(ctx, path[r.Swap:])
		v.Swap.First = r.Swap
	}
	if err := s.offer(ctx, v, at, r); err != nil {
		return nil, err
	}
	return v, ctx.Err()
}

func (s *System) stepper(work int) *eval.Stepper {
	return &eval.Stepper{Search: s.search, Choices: s.choices, Work: work}
}

func (s *System) run(ctx context.Context, moves string) (end *eval.Position, whole bool, err error) {
	st := s.stepper(partWork)
	if moves != "" {
		turns, err := parseMoves(moves)
		if err != nil {
			return nil, false, err
		}
		end, whole, err = play(ctx, st, eval.Origin(s.search), turns)
		return s.started(ctx, end), whole, err
	}
	end, whole, err = s.recorded(ctx, st)
	for len(end.Path()) > maxMoves || len(movesOf(end)) > maxMovesText {
		end, whole = end.Before, false
	}
	return s.started(ctx, end), whole, err
}

// started takes Init's move for a run that lacks it, unless there is a choice of starts.
func (s *System) started(ctx context.Context, end *eval.Position) *eval.Position {
	if end.Before != nil {
		return end
	}
	var starts []*eval.Position
	_, err := s.stepper(partWork).Each(ctx, end, eval.Mover{Kind: eval.Start}, nil, 0, func(start *eval.Position) bool {
		starts = append(starts, start)
		return len(starts) < 2
	})
	if err == nil && len(starts) == 1 {
		return starts[0]
	}
	return end
}

func (s *System) isRecorded(ctx context.Context, moves string) bool {
	end, _, _ := s.recorded(ctx, s.stepper(partWork)) // a run that is cut short only fails to match
	return movesOf(end) == moves
}

// narrate tells the move that led to a position.
func (s *System) narrate(p *eval.Position) *report.Counterexample {
	var earlier []eval.Event
	for _, past := range p.Before.Path() {
		earlier = append(earlier, past.Events...)
	}
	told := counterexample.Narrate(s.search, earlier, p.Events, p.Failure)
	changes := func() []report.Cell { return counterexample.Changes(s.search.Fields, p.Before.State, p.State) }
	switch {
	case p.Mover.Kind == eval.Start:
		told.Steps = []report.Step{{Kind: report.Tells, Call: "start", Cells: changes()}}
		for i := range told.Steps[0].Cells {
			told.Steps[0].Cells[i].Was = ""
		}
	case s.jumps[p.Move.Task]:
		told.Steps[0].Cells = changes()
	case len(told.Steps) == 0 && p.Mover.Kind == eval.Thread:
		told.Steps = []report.Step{{Kind: report.Tells, Client: s.search.Threads[p.Mover.Index].Name, Call: "takes a private step"}}
	case len(told.Steps) == 0 && p.Mover.Kind != eval.Test:
		told.Steps = []report.Step{{Kind: report.Tells, Call: p.Move.Task.Name + " changes nothing"}}
	}
	if p.Failure != nil && told.Failure == nil {
		told.Failure = &report.Failure{Text: "no run of the specification has this history"}
	}
	return told
}

// describe fills in what is true of the state at a position.
func (s *System) describe(ctx context.Context, v *View, at *eval.Position) {
	told := s.narrate(at)
	v.History, v.State = told.History, s.cells(at.State)
	if at.Mover.Kind != eval.Start {
		before := s.cells(at.Before.State)
		for i, cell := range v.State {
			if j := slices.IndexFunc(before, func(c report.Cell) bool { return c.Name == cell.Name }); j >= 0 && before[j].Value != cell.Value {
				v.State[i].Was = before[j].Value
			}
		}
	}
	if v.Failed = at.Failure != nil; v.Failed {
		v.Bad = &report.Counterexample{Failure: told.Failure}
	}
	movers, _ := at.Movers(s.search)
	st := s.stepper(partWork)
	for _, mover := range movers {
		if mover.Kind != eval.Test || v.Bad != nil {
			continue
		}
		// Only a failure is ever shown, so tests that run out of work say nothing false.
		_, _ = st.Each(ctx, at, mover, nil, 0, func(tested *eval.Position) bool {
			if tested.Failure != nil {
				v.Bad = s.narrate(tested)
			}
			return v.Bad == nil
		})
	}
}
