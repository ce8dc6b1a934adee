package eval

import (
	"errors"
	"fmt"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// canMove reports whether a thread or a task has a step after the given moves.
func canMove(search *obligation.Search, moves []obligation.Move, next obligation.Move) bool {
	moved, _ := attempt(search, moves, next, false)
	return moved
}

// attempt also gives the events of the try that got furthest, and may leave out the steps that
// change nothing. A thread cannot be copied, so each sequence of choices replays all the moves again.
func attempt(search *obligation.Search, moves []obligation.Move, next obligation.Move, mustChange bool) (moved bool, furthest []Event) {
	for picks := (odometer{}); picks.next(); {
		s := newSystem(search)
		_, err := s.play(moves)
		r := s.runner(next)
		r.choose = func(c *ir.Choose) ir.Value { return picks.value(search.Scope, search.Scope.Domain, c.Var.Type) }
		before, from := len(s.main.log.Events), s.situation()
		if err == nil {
			end := s.step(r, next)
			idles := mustChange && end == fellThrough && from.equal(s.situation())
			moved = end != blocked && !idles || r.cut
		}
		if events := s.main.log.Events[before:]; len(events) > len(furthest) {
			furthest = events
		}
		if s.close(); moved {
			break
		}
	}
	return moved, furthest
}

// showWaits adds to the trace where each thread is stuck.
func (s *system) showWaits() {
	for _, thread := range moversOf(s.search, nil) {
		if moved, events := attempt(s.search, s.played, thread, false); !moved {
			s.main.log.Events = append(s.main.log.Events, events...)
		}
	}
}

func moversOf(search *obligation.Search, tasks []*ir.Func) []obligation.Move {
	var movers []obligation.Move
	for thread := range search.Threads {
		movers = append(movers, obligation.Move{Thread: thread})
	}
	for _, task := range tasks {
		movers = append(movers, obligation.Move{Thread: -1, Task: task})
	}
	return movers
}

// checkStuck is an error unless nothing can move any more. While a thread is
// unfinished, a step of the environment that changes nothing does not count.
func (s *system) checkStuck() error {
	movers := moversOf(s.search, s.search.Environment)
	for _, task := range s.pending {
		movers = append(movers, obligation.Move{Thread: -1, Task: task.fn, Args: task.args})
	}
	threadIsLeft := slices.ContainsFunc(s.threads, func(c coroutine) bool { return !c.finished })
	for _, next := range movers {
		if moved, _ := attempt(s.search, s.played, next, threadIsLeft && slices.Contains(s.search.Environment, next.Task)); moved {
			return errors.New("the last state is no deadlock")
		}
	}
	s.showWaits()
	return nil
}

func (s *system) fails(fn *ir.Func) bool {
	outcomes := Outcomes(s.search.Scope, s.search.Fields, fn, s.main.snapshot(), nil)
	return slices.ContainsFunc(outcomes, func(o Outcome) bool { return o.Failure != nil })
}

// replayLasso is an error unless the goal is owed and then never met, and the
// cycle is fair and can be run again to the same state.
func (s *system) replayLasso(witness *obligation.Witness) (*Trace, error) {
	moves, lasso, liveness := witness.Moves, witness.Lasso, s.search.Liveness
	var atCycle situation
	for made := 1; made <= len(moves); made++ {
		if _, err := s.play(moves[made-1 : made]); err != nil {
			return nil, err
		}
		if owed := liveness.Starts == nil && made == 1 || liveness.Starts != nil && s.fails(liveness.Starts); made == lasso.Owed && !owed {
			return nil, errors.New("the goal is not owed")
		}
		if made >= lasso.Owed && !s.fails(liveness.Waits) {
			return nil, fmt.Errorf("the goal is met after move %d", made)
		}
		if made == lasso.Cycle {
			atCycle = s.situation()
			s.main.record(&ir.Note{Kind: ir.Repeats}, nil)
		}
	}
	if lasso.Cycle == len(moves) {
		s.showWaits()
	}
	last := s.spawn(-1, nil)
	last.call(liveness.Waits, nil)
	trace := *last.trace()
	for _, again := range [][]obligation.Move{nil, moves[lasso.Cycle:]} {
		if _, err := s.play(again); err != nil || !atCycle.equal(s.situation()) {
			return nil, errors.Join(errors.New("the cycle does not close"), err)
		}
	}
	for _, mover := range moversOf(s.search, liveness.Fair) {
		fair := slices.ContainsFunc(moves[lasso.Cycle:], func(m obligation.Move) bool { return m.Thread == mover.Thread && m.Task == mover.Task })
		for made := lasso.Cycle; made <= len(moves) && !fair; made++ {
			fair = !canMove(s.search, moves[:made], mover)
		}
		if !fair {
			return nil, errors.New("the cycle is not fair")
		}
	}
	return &trace, nil
}
