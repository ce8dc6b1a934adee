package eval

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// Outcome is one way for a call to end.
type Outcome struct {
	State   []ir.Value
	Results []ir.Value
	Failure *ir.Assert // if it failed
}

// Outcomes runs an action or a predicate with every sequence of choices in the
// scope. A run that waits has no outcome.
func Outcomes(scope ir.Scope, fields []*ir.Var, fn *ir.Func, state, args []ir.Value) []Outcome {
	return outcomes(obligation.World{Fields: fields, Scope: scope}, scope.Domain, fn, state, args)
}

// Matching is Outcomes for the side that has to match: its choices also range
// over the given constants and their neighbours.
func Matching(world obligation.World, fn *ir.Func, state, args []ir.Value, near []ir.Expr) []Outcome {
	return outcomes(world, widened(world.Scope, near, newRun(world, state).values(near)), fn, state, args)
}

func outcomes(world obligation.World, domain func(*ir.Type) ir.Domain, fn *ir.Func, state, args []ir.Value) []Outcome {
	var outcomes []Outcome
	for picks := (odometer{}); picks.next(); {
		r := newRun(world, state)
		r.choose = func(c *ir.Choose) ir.Value { return picks.value(world.Scope, domain, c.Var.Type) }
		if r.call(fn, args) == blocked {
			continue
		}
		failure, _ := r.failure.(*ir.Assert)
		outcomes = append(outcomes, Outcome{State: r.snapshot(), Results: r.values(ir.ReadAll(fn.Results)), Failure: failure})
	}
	return outcomes
}

// ZeroState is the zero value of every field.
func ZeroState(fields []*ir.Var) []ir.Value {
	state := make([]ir.Value, len(fields))
	for i, field := range fields {
		state[i] = ir.Zero(field.Type)
	}
	return state
}

// odometer enumerates the runs of a program by running it again and again,
// each time with the next sequence of choices.
type odometer struct {
	digits  []digit
	used    int
	started bool
}

type digit struct{ at, of int }

func (o *odometer) next() bool {
	if !o.started {
		o.started = true
		return true
	}
	o.used = 0
	for i, d := range slices.Backward(o.digits) {
		if d.at+1 < d.of {
			o.digits = append(o.digits[:i], digit{d.at + 1, d.of})
			return true
		}
	}
	return false
}

func (o *odometer) pick(domain ir.Domain) ir.Value {
	if o.used == len(o.digits) {
		o.digits = append(o.digits, digit{of: domain.Count})
	}
	o.used++
	return domain.At(o.digits[o.used-1].at)
}

func (o *odometer) value(scope ir.Scope, domain func(*ir.Type) ir.Domain, t *ir.Type) ir.Value {
	return compose(scope, t, func(scalar *ir.Type) ir.Value {
		if scalar == ir.SeqLength {
			return o.pick(scope.Domain(scalar))
		}
		return o.pick(domain(scalar))
	})
}

// compose builds a value of any type from scalars, a sequence's length among them.
func compose(scope ir.Scope, t *ir.Type, scalar func(*ir.Type) ir.Value) ir.Value {
	v := ir.Zero(t)
	switch t.Kind {
	case ir.KindStruct:
		for i, field := range t.Fields {
			v.Items[i] = compose(scope, field.Type, scalar)
		}
	case ir.KindArray:
		for i := range v.Items {
			v.Items[i] = compose(scope, t.Elem, scalar)
		}
	case ir.KindSeq:
		for range scalar(ir.SeqLength).Int {
			v.Items = append(v.Items, compose(scope, t.Elem, scalar))
		}
	case ir.KindMap:
		for key := range scope.Values(t.Key) {
			v = v.With(t, key, compose(scope, t.Elem, scalar))
		}
	default:
		return scalar(t)
	}
	return v
}
