package smt

import (
	"fmt"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// encoder runs an obligation on unknown values, down all its paths at once.
type encoder struct {
	*builder
	Problem
	narrowed map[*ir.Type]bool // unbounded types that this obligation has to hold to their windows
	maxLaps  int
	picks    bool    // as in Answer
	cramped  []*term // runs in which a match may need a set with members beyond the window

	*frame
	slots  map[*ir.Var]int
	vars   []*ir.Var
	zeroes map[*ir.Type]*value

	// What a witness is read from, in the order of a run.
	states, choices []event
	solutions       []*term // what the encoding put in builder.solved
}

// event is values that a run comes by where a condition is true.
type event struct {
	when   *term
	values []operand
}

// frame collects how the runs of a body end: the obligation's own, or one inside a quantifier.
type frame struct {
	nested bool
	bound  []*term                     // if nested, the variables of its choices
	beyond func(*ir.Type, *term) *term // what its choices admit past a window

	covered []cover

	failed, accepted []*term
	overrun          []*term // runs that a loop takes past the laps written out
	breaks           map[*ir.Label]*state
	waits            bool // some run may have stopped at an Assume
}

// encode returns the conditions under which a run fails, and under which the first says nothing.
func (e *encoder) encode() (fails, overruns *term) {
	e.slots, e.zeroes, e.frame = map[*ir.Var]int{}, map[*ir.Type]*value{}, &frame{breaks: map[*ir.Label]*state{}}
	e.list(e.havoc(e.restart(&state{}), nil), e.Body)
	e.solutions = e.solved
	return e.or(e.failed...), e.or(e.overrun...)
}

// nest runs a body on a copy of a state, with a frame of its own.
func (e *encoder) nest(s *state, f *frame, run func(*state) *state) *state {
	outer := e.frame
	f.nested, f.breaks, e.frame = true, map[*ir.Label]*state{}, f
	end := run(e.restart(s))
	if e.frame = outer; len(f.overrun) > 0 {
		e.overrun = append(e.overrun, e.and(s.path.all, e.exists(e.renamed(f.bound, e.or(f.overrun...)))))
	}
	return end
}

func (e *encoder) list(s *state, body []ir.Stmt) *state {
	for _, stmt := range body {
		if s == nil {
			break
		}
		s = e.stmt(s, stmt)
	}
	return s
}

func (e *encoder) stmt(s *state, stmt ir.Stmt) *state {
	switch stmt := stmt.(type) {
	case *ir.Let:
		e.write(s, stmt.Var, e.value(s, stmt.Value))
	case *ir.Assign:
		e.assign(s, stmt)
	case *ir.If:
		then, otherwise := e.branch(s, e.term(s, stmt.Cond))
		return e.merge(e.list(then, stmt.Then), e.list(otherwise, stmt.Else))
	case *ir.Block:
		return e.block(s, stmt)
	case *ir.Break:
		e.breaks[stmt.Label] = e.merge(e.breaks[stmt.Label], s)
		return nil
	case *ir.Loop:
		return e.loop(s, stmt)
	case *ir.Each:
		return e.each(s, stmt)
	case *ir.Assert:
		return e.assert(s, e.term(s, stmt.Cond))
	case *ir.Assume:
		return e.wait(s, e.term(s, stmt.Cond))
	case *ir.Cut:
		return e.wait(s, e.no)
	case *ir.Choose:
		return e.choose(s, stmt)
	case *ir.Exists:
		e.write(s, stmt.Var, scalar(e.accepts(s, stmt)))
	case *ir.Accept:
		e.accepted = append(e.accepted, s.path.all)
		return nil
	case *ir.Cover:
		e.cover(s.path.all, operand{stmt.Value.Type(), e.value(s, stmt.Value)})
	case *ir.Learn:
		learnt := fact{&claim{stmt.Claim, e.values(s, stmt.Args)}, e.yes}
		e.write(s, stmt.Facts, &value{facts: append(slices.Clip(e.read(s, stmt.Facts).facts), learnt)})
	case *ir.Havoc:
		return e.havoc(s, e.read(s, stmt.Facts).facts)
	case *ir.Merge, *ir.Note, *ir.Ensures:
	default:
		panic(fmt.Sprintf("smt: unexpected %T", stmt))
	}
	return s
}

func (e *encoder) assign(s *state, stmt *ir.Assign) {
	values := e.values(s, stmt.Values)
	for i, store := range mapped(stmt.Targets, func(target ir.Expr) func(func(*value) *value) { return e.place(s, target) }) {
		store(func(*value) *value { return values[i] })
	}
}

// block keeps apart the breaks of an outer block with the same label, as an action may be inlined in itself.
func (e *encoder) block(s *state, stmt *ir.Block) *state {
	outer := e.breaks[stmt.Label]
	delete(e.breaks, stmt.Label)
	s = e.list(s, stmt.Body)
	s = e.merge(e.breaks[stmt.Label], s)
	if delete(e.breaks, stmt.Label); outer != nil {
		e.breaks[stmt.Label] = outer
	}
	return s
}

func (e *encoder) assert(s *state, cond *term) *state {
	if cond != e.yes {
		e.failed = append(e.failed, e.and(s.path.all, e.not(cond)))
	}
	return e.assume(s, cond)
}

func (e *encoder) wait(s *state, cond *term) *state {
	e.waits = e.waits || cond != e.yes
	return e.assume(s, cond)
}

// asArgument tells the types for all of whose values a premise is assumed. So it
// has to be shown for all of them too, even by an obligation that narrows the type.
func (e *encoder) asArgument(t *ir.Type) bool { return e.Unbounded[t] }

func (e *encoder) choose(s *state, stmt *ir.Choose) *state {
	p := &picker{encoder: e, bound: e.nested, unbounded: e.isUnbounded, beyond: e.beyond}
	switch stmt.Range {
	case ir.Keys:
		p.unbounded, p.beyond = e.asArgument, e.coveredSoFar()
	case ir.Covered:
		// Its Cover is yet to come, and may name even what a size rules out.
		p.unbounded, p.beyond = everyType, func(*ir.Type, *term) *term { return e.yes }
	}
	chosen := p.pick(stmt.Var)
	e.picks = e.picks || e.nested && e.hasUnbounded(stmt.Var.Type)
	if e.bound = append(e.bound, p.vars...); !e.nested {
		e.choices = append(e.choices, event{s.path.all, []operand{{stmt.Var.Type, chosen}}})
	}
	e.write(s, stmt.Var, chosen)
	return e.assume(s, e.and(p.conditions...))
}

func (e *encoder) accepts(s *state, stmt *ir.Exists) *term {
	f := &frame{}
	if stmt.Widen {
		produced := mapped(stmt.Near, func(expr ir.Expr) operand { return operand{expr.Type(), e.value(s, expr)} })
		if f.beyond = e.near(produced); !e.nested {
			e.cramped = append(e.cramped, e.and(s.path.all, e.exceedsSets(produced, stmt.Body)))
		}
	}
	e.nest(s, f, func(s *state) *state { return e.list(s, stmt.Body) })
	return e.exists(f.bound, e.or(f.accepted...))
}

// havoc makes the state any that meets the premises and the facts.
func (e *encoder) havoc(s *state, facts []fact) *state {
	if e.nested {
		panic(unfit("other threads run inside a quantifier"))
	}
	p := &picker{encoder: e, unbounded: e.isUnbounded}
	fields := mapped(e.Fields, func(field *ir.Var) operand { return operand{field.Type, p.pick(field)} })
	for i, field := range e.Fields {
		e.write(s, field, fields[i].value)
	}
	e.states = append(e.states, event{s.path.all, fields})
	if s = e.assume(s, e.and(p.conditions...)); s == nil {
		return nil
	}
	var known []*term
	for _, premise := range e.Premises {
		args := &picker{encoder: e, bound: true, unbounded: e.asArgument}
		known = append(known, e.holds(s, &claim{premise, mapped(premise.Params, args.pick)}, args))
	}
	for _, f := range facts {
		known = append(known, e.implies(f.when, e.holds(s, f.claim, &picker{})))
	}
	return e.assume(s, e.and(known...))
}

// holds is whether a predicate is true for all values of the variables in its arguments.
func (e *encoder) holds(s *state, c *claim, args *picker) *term {
	f, admitted, result := &frame{bound: args.vars}, e.and(args.conditions...), c.predicate.Results[0]
	end := e.nest(s, f, func(s *state) *state {
		for i, param := range c.predicate.Params {
			e.write(s, param, c.args[i])
		}
		e.write(s, result, scalar(e.no))
		return e.list(e.assume(s, admitted), c.predicate.Body)
	})
	if len(f.bound) > len(args.vars) {
		panic(unfit(c.predicate.Name + " makes a choice"))
	}
	isTrue := e.no
	if end != nil {
		isTrue = e.and(end.path.all, e.read(end, result).term)
	}
	return e.forAll(args.vars, e.implies(admitted, isTrue))
}
