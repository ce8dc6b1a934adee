package eval

import (
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

var errNoFailure = errors.New("the run does not fail")

// follow makes the run take its choices from a move.
func (r *run) follow(move obligation.Move) {
	choices := move.Choices
	r.laps, r.endlessAt = 0, 0
	if move.Laps > 0 {
		r.endlessAt = 2*move.Laps + 2
	}
	r.choose = func(c *ir.Choose) ir.Value {
		if len(choices) == 0 {
			choices = move.Cycle
		}
		if len(choices) == 0 {
			panic("eval: the witness has no value for " + c.Var.Name)
		}
		value := choices[0]
		choices = choices[1:]
		return value
	}
}

func (r *run) trace() *Trace {
	if _, noted := r.failure.(*ir.Note); !noted {
		r.record(r.failure, nil)
	}
	r.log.Failure = r.failure
	return &r.log.Trace
}

// instance is a predicate, or a task, with its arguments.
type instance struct {
	fn   *ir.Func
	args []ir.Value
}

func (r *run) meets(fact instance) bool {
	outcomes := Outcomes(r.world.Scope, r.world.Fields, fact.fn, r.snapshot(), fact.args)
	return len(outcomes) == 1 && outcomes[0].Failure == nil && outcomes[0].Results[0].Int != 0
}

func (r *run) meetsAll(premises []*ir.Func) error {
	for _, premise := range premises {
		tuple := &ir.Type{Kind: ir.KindStruct}
		for _, param := range premise.Params {
			tuple.Fields = append(tuple.Fields, ir.Member{Type: param.Type})
		}
		for args := range r.world.Scope.Values(tuple) {
			if !r.meets(instance{premise, args.Items}) {
				return fmt.Errorf("the state does not meet %s", premise.Name)
			}
		}
	}
	return nil
}

// ReplayLocal repeats a witness. It is an error unless its states meet the
// premises and the run fails.
func ReplayLocal(local *obligation.Local, witness *obligation.Witness) (*Trace, error) {
	r := newRun(local.World, witness.States[0])
	r.log = &log{Trace: Trace{Start: witness.States[0]}}
	r.follow(witness.Moves[0])
	err := r.meetsAll(local.Premises)
	later, endlessAt := witness.States[1:], r.endlessAt
	expectCycle := func() {
		if r.laps, r.endlessAt = 0, 0; len(later) == 0 {
			r.endlessAt = endlessAt
		}
	}
	expectCycle()
	var facts []instance // a value of type Facts lists indexes into this
	r.outside = func(s ir.Stmt) ending {
		switch s := s.(type) {
		case *ir.Learn:
			known := r.get(s.Facts).Items
			r.locals[s.Facts] = ir.Value{Items: append(slices.Clip(known), ir.Value{Int: int64(len(facts))})}
			facts = append(facts, instance{s.Claim, r.values(s.Args)})
		case *ir.Havoc:
			if len(later) == 0 {
				return blocked
			}
			r.setState(later[0])
			later = later[1:]
			expectCycle()
			r.record(s, nil)
			err = errors.Join(err, r.meetsAll(local.Premises))
			for _, index := range r.get(s.Facts).Items {
				if fact := facts[index.Int]; !r.meets(fact) {
					err = errors.Join(err, fmt.Errorf("the state does not meet %s", fact.fn.Name))
				}
			}
		}
		return fellThrough
	}
	if r.list(local.Body) != failed {
		err = errors.Join(err, errNoFailure)
	}
	if err != nil {
		return nil, err
	}
	return r.trace(), nil
}

// system is a search being replayed.
type system struct {
	search  *obligation.Search
	main    *run
	monitor obligation.Monitor
	pending []instance
}

func (s *system) spawn(thread int, pause func() bool) *run {
	r := &run{world: s.search.World, state: s.main.state, locals: map[*ir.Var]ir.Value{}, log: s.main.log, thread: thread}
	r.outside = func(stmt ir.Stmt) ending {
		switch stmt := stmt.(type) {
		case *ir.Pause:
			if !pause() {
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
func (s *system) admit(move obligation.Move, first bool) error {
	switch {
	case first != (move.Task == s.search.Init):
		return errors.New("a run starts with Init, and only then")
	case first, move.Task == s.search.Check, slices.Contains(s.search.Environment, move.Task):
		return nil
	case move.Task == s.search.AtRest && len(s.pending) == 0:
		return nil
	}
	i := slices.IndexFunc(s.pending, func(task instance) bool {
		return task.fn == move.Task && slices.EqualFunc(task.args, move.Args, ir.Value.Equal)
	})
	if i < 0 {
		return fmt.Errorf("%s is not pending", move.Task.Name)
	}
	s.pending = slices.Delete(s.pending, i, i+1)
	return nil
}

// ReplaySearch repeats a witness. It is an error unless every move can be made
// and the last one fails.
func ReplaySearch(search *obligation.Search, witness *obligation.Witness) (*Trace, error) {
	zero := ZeroState(search.Fields)
	s := &system{search: search, main: newRun(search.World, zero), monitor: search.Monitor}
	s.main.log = &log{Trace: Trace{Start: zero}}
	threads := make([]*run, len(search.Threads))
	resume := make([]func() (ending, bool), len(search.Threads))
	for i, thread := range search.Threads {
		var report func(ending) bool
		stopped := false
		threads[i] = s.spawn(i, func() bool {
			stopped = !report(fellThrough)
			return !stopped
		})
		var stop func()
		resume[i], stop = iter.Pull(func(yield func(ending) bool) {
			report = yield
			if end := threads[i].call(thread, nil); !stopped {
				yield(end)
			}
		})
		defer stop()
	}
	for i, move := range witness.Moves {
		r, end := s.spawn(-1, nil), blocked
		if move.Thread >= 0 {
			r = threads[move.Thread]
			r.follow(move)
			if next, running := resume[move.Thread](); running {
				end = next
			}
		} else {
			if err := s.admit(move, i == 0); err != nil {
				return nil, err
			}
			r.follow(move)
			end = r.call(move.Task, move.Args)
		}
		switch {
		case end == failed && i == len(witness.Moves)-1:
			return r.trace(), nil
		case end != fellThrough:
			return nil, fmt.Errorf("move %d cannot be made", i+1)
		case i == 0:
			s.main.log.Start = r.snapshot()
		}
	}
	return nil, errNoFailure
}
