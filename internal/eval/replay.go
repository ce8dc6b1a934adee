package eval

import (
	"errors"
	"fmt"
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
