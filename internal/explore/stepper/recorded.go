package stepper

import (
	"cmp"
	"context"
	"slices"

	"github.com/movercheck/movercheck/internal/counterexample"
	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// OfSearch is the system of a search, opened at the end of a witness.
func OfSearch(o *obligation.Obligation, witness *obligation.Witness) *System {
	search := *o.Search
	moves := slices.DeleteFunc(slices.Clone(witness.Moves), func(m obligation.Move) bool {
		return m.Thread < 0 && (m.Task == search.Check || m.Task == search.AtRest || m.Task == search.Stuck)
	})
	if o.Wanted {
		search.Check = nil // there, a failure is what is looked for
	}
	s := newSystem(&search)
	if witness.Lasso != nil {
		s.cycle = witness.Lasso.Cycle
	}
	s.recorded = func(ctx context.Context, st *eval.Stepper) (*eval.Position, bool, error) {
		at := eval.Origin(s.search)
		for _, move := range moves {
			next, err := st.Repeat(ctx, at, move)
			if next == nil {
				return at, false, err
			}
			at = next
		}
		return at, true, nil
	}
	// A first pass settles what choices range over, which the text of every run depends on.
	learner := s.stepper(partWork)
	learner.Admit = s.admit
	_, _, _ = s.recorded(context.Background(), learner) // each view tells if the run is cut short
	return s
}

// OfLocal is a layer's actions, started in the first state of a local obligation's run and opened at its end.
func OfLocal(l *program.Layer, trace *eval.Trace) *System {
	s := Actions(l)
	s.search.Init = &ir.Func{Name: "init", Body: []ir.Stmt{setState(l.Fields, trace.Start)}}
	tasks := map[*ir.Func]*ir.Func{}
	for i, action := range l.Actions {
		tasks[action] = s.search.Environment[i]
	}
	var calls []recordedCall
	for i, e := range trace.Events {
		switch stmt := e.Stmt.(type) {
		case *ir.Havoc:
			calls = append(calls, s.jump(e.State, cmp.Or(stmt.Text, "other threads run")))
		case *ir.Note:
			for j, arg := range stmt.Args {
				s.admit(arg.Type(), e.Args[j])
			}
			if stmt.Kind == ir.Told { // the rule may have set the state, as the laws of a merge do
				calls = append(calls, s.jump(e.State, stmt.Func.Name))
			}
			if stmt.Kind != ir.Began && stmt.Kind != ir.Landed {
				continue
			}
			if tasks[stmt.Func] == nil { // such as the real action behind an abstract one
				tasks[stmt.Func] = anyCall(l, stmt.Func)
				s.search.Environment = append(s.search.Environment, tasks[stmt.Func])
			}
			calls = append(calls, recordedCall{tasks[stmt.Func], stmt.Func.Params, e.Args, ending(trace.Events[i+1:])})
		}
	}
	s.recorded = func(ctx context.Context, st *eval.Stepper) (*eval.Position, bool, error) {
		at := eval.Origin(s.search)
		for _, call := range slices.Insert(slices.Clone(calls), 0, recordedCall{task: s.search.Init}) {
			next, err := call.repeat(ctx, st, at)
			if next == nil {
				return at, false, err
			}
			at = next
		}
		return at, true, nil
	}
	return s
}

// jump adds a move that leads straight to a state.
func (s *System) jump(state []ir.Value, text string) recordedCall {
	task := &ir.Func{Body: []ir.Stmt{setState(s.search.Fields, state), &ir.Note{Kind: ir.Told, Func: &ir.Func{Name: text}}}}
	s.search.Environment, s.jumps[task] = append(s.search.Environment, task), true
	return recordedCall{task: task}
}

func setState(fields []*ir.Var, state []ir.Value) ir.Stmt {
	assign := &ir.Assign{Targets: ir.ReadAll(fields)}
	for i, field := range fields {
		assign.Values = append(assign.Values, &ir.Const{Of: field.Type, Value: state[i]})
	}
	return assign
}

// recordedCall is a call in a local obligation's run.
type recordedCall struct {
	task   *ir.Func
	params []*ir.Var
	args   []ir.Value
	ended  *eval.Event // nil if it does not end
}

// ending finds the end of the action that is under way as the events start.
func ending(events []eval.Event) *eval.Event {
	for i, e := range events {
		if note, ok := e.Stmt.(*ir.Note); ok && note.Kind == ir.Ended {
			return &events[i]
		}
	}
	return nil
}

// repeat finds the choices with which the call ends as it did.
func (c recordedCall) repeat(ctx context.Context, st *eval.Stepper, from *eval.Position) (found *eval.Position, err error) {
	mover, ok := from.MoverOf(st.Search, obligation.Move{Thread: -1, Task: c.task})
	if !ok {
		return nil, nil
	}
	var picks []int
	for i, param := range c.params {
		more, ok := st.PicksOf(param.Type, c.args[i])
		if !ok {
			return nil, nil
		}
		picks = append(picks, more...)
	}
	var fails *eval.Position
	_, err = st.Each(ctx, from, mover, picks, len(picks), func(next *eval.Position) bool {
		switch ended := ending(next.Events); {
		case next.Failure != nil:
			fails = cmp.Or(fails, next)
		case ended == nil, c.ended != nil && slices.EqualFunc(ended.Args, c.ended.Args, ir.Value.Equal) &&
			len(counterexample.Changes(st.Search.Fields, next.State, c.ended.State)) == 0:
			found = next
		}
		return found == nil
	})
	return cmp.Or(found, fails), err
}
