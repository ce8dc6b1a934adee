package eval

import (
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// system is a search being replayed. Each thread is a coroutine.
type system struct {
	search  *obligation.Search
	main    *run
	monitor obligation.Monitor
	pending []instance
	threads []coroutine
	played  []obligation.Move
}

type coroutine struct {
	*run
	resume func() (ending, bool)
	stop   func()
}

func newSystem(search *obligation.Search) *system {
	zero := ZeroState(search.Fields)
	s := &system{search: search, main: newRun(search.World, zero), monitor: search.Monitor}
	s.main.log = &log{Trace: Trace{Start: zero}}
	for i, thread := range search.Threads {
		var report func(ending) bool
		stopped := false
		c := coroutine{run: s.spawn(i, func() bool {
			stopped = !report(fellThrough)
			return !stopped
		})}
		c.resume, c.stop = iter.Pull(func(yield func(ending) bool) {
			report = yield
			if end := c.call(thread, nil); !stopped {
				c.pausedAt, c.finished = nil, true
				yield(end)
			}
		})
		s.threads = append(s.threads, c)
	}
	return s
}

func (s *system) close() {
	for _, c := range s.threads {
		c.stop()
	}
}

func (s *system) spawn(thread int, pause func() bool) *run {
	r := &run{world: s.search.World, state: s.main.state, locals: map[*ir.Var]ir.Value{}, log: s.main.log, thread: thread}
	r.outside = func(stmt ir.Stmt) ending {
		switch stmt := stmt.(type) {
		case *ir.Pause:
			if r.pausedAt = stmt; !pause() {
				return blocked
			}
		case *ir.Post:
			s.pending = append(s.pending, instance{stmt.Task, r.values(stmt.Args)})
		case *ir.Note:
			var judgement obligation.Judgement
			s.monitor, judgement = s.monitor.After(thread, stmt, r.fork().values(stmt.Args))
			if judgement == obligation.Excused {
				return blocked
			}
			if judgement == obligation.Bad {
				r.failure = stmt
				return failed
			}
		}
		return fellThrough
	}
	return r
}

// admit checks that a move's task may run now, and takes it if it was pending.
func (s *system) admit(move obligation.Move) error {
	switch first := len(s.played) == 0; {
	case first != (move.Thread < 0 && move.Task == s.search.Init):
		return errors.New("a run starts with Init, and only then")
	case first, move.Thread >= 0, move.Task == s.search.Check, slices.Contains(s.search.Environment, move.Task):
		return nil
	case move.Task == s.search.AtRest && len(s.pending) == 0:
		return nil
	case move.Task == s.search.Stuck:
		return s.checkStuck()
	}
	i := slices.IndexFunc(s.pending, instance{move.Task, move.Args}.equal)
	if i < 0 {
		return fmt.Errorf("%s is not pending", move.Task.Name)
	}
	s.pending = slices.Delete(s.pending, i, i+1)
	return nil
}

func (s *system) runner(move obligation.Move) *run {
	if move.Thread >= 0 {
		return s.threads[move.Thread].run
	}
	return s.spawn(-1, nil)
}

func (s *system) step(r *run, move obligation.Move) ending {
	if move.Thread < 0 {
		return r.call(move.Task, move.Args)
	}
	if end, running := s.threads[move.Thread].resume(); running {
		return end
	}
	return blocked
}

// play makes the moves. If the last one fails, it returns that one's run beside the error.
func (s *system) play(moves []obligation.Move) (*run, error) {
	for i, move := range moves {
		if err := s.admit(move); err != nil {
			return nil, err
		}
		r := s.runner(move)
		r.follow(move)
		end := s.step(r, move)
		if s.played = append(s.played, move); end != fellThrough {
			if end != failed || i < len(moves)-1 {
				r = nil
			}
			return r, fmt.Errorf("move %d cannot be made", len(s.played))
		}
		if len(s.played) == 1 {
			s.main.log.Start = r.snapshot()
		}
	}
	return nil, nil
}

// ReplaySearch repeats a witness. It is an error unless every move can be made
// and the last one fails, or the moves are a lasso that breaks the search's liveness.
func ReplaySearch(search *obligation.Search, witness *obligation.Witness) (*Trace, error) {
	s := newSystem(search)
	defer s.close()
	if witness.Lasso != nil {
		return s.replayLasso(witness)
	}
	failing, err := s.play(witness.Moves)
	if failing == nil {
		return nil, errors.Join(errNoFailure, err)
	}
	return failing.trace(), nil
}
