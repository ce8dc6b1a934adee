package smt

import (
	"errors"
	"maps"
	"slices"

	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// maxShrinks bounds the searches for a plainer model. It is a count, so that every machine shows the same one.
const maxShrinks = 80

// nearness is how far from zero a number is still easy to read.
const nearness = 9

// shrinker makes a model meet as many wishes as it can.
type shrinker struct {
	*session
	grounding *grounding
	model     *model
	granted   []*term
	tries     int
}

// shrink prefers values in the window, then numbers that are easy to read, then zeroes.
func (s *session) shrink(g *grounding, m *model, p Problem) *model {
	unknowns := slices.DeleteFunc(slices.Clone(g.terms), func(t *term) bool {
		return t.kind != application || slices.ContainsFunc(subterms(outsideQuantifiers, t), func(part *term) bool { return part.kind == existential })
	})
	slices.SortFunc(unknowns, byID)
	inWindow := func(t *term) *term { return s.or(s.truth(!p.Unbounded[t.typ]), s.inDomain(t, p.Scope[t.typ])) }
	readable := func(t *term) *term {
		if t.typ.Kind != ir.KindInt {
			return s.yes
		}
		least, most := extremes(t.typ)
		return s.or(inWindow(t), s.between(t, max(least, -nearness), nearness), s.between(t, least, least+1), s.between(t, most-1, most))
	}
	isZero := func(t *term) *term { return s.eq(t, s.constant(t.typ, ir.Value{})) }
	k := &shrinker{session: s, grounding: g, model: m}
	for i, wish := range []func(*term) *term{inWindow, readable, isZero} {
		if i == 0 || !p.Likely {
			k.grant(slices.DeleteFunc(mapped(unknowns, wish), func(t *term) bool { return t.kind == constant }))
		}
	}
	return k.model
}

func (k *shrinker) grant(wishes []*term) {
	switch {
	case k.model.claimed.isTrue(k.and(wishes...)) || k.try(wishes):
		k.granted = append(k.granted, wishes...)
	case len(wishes) > 1:
		k.grant(wishes[:len(wishes)/2])
		k.grant(wishes[len(wishes)/2:])
	}
}

func (k *shrinker) try(wishes []*term) (possible bool) {
	if k.tries++; k.tries > maxShrinks {
		return false
	}
	defer func() {
		switch stop := recover().(type) {
		case nil:
		case giveUp, unfit:
			k.tries = maxShrinks // the model in hand will do
		default:
			panic(stop)
		}
	}()
	m, _ := k.satisfy(k.grounding, slices.Concat(k.granted, wishes)...)
	if m != nil {
		k.model = m
	}
	return m != nil
}

// replayable reads a failing run from a model, and finds a scope in which the
// reference evaluator, which ranges over windows, can repeat it.
func (e *encoder) replayable(m *model) (*obligation.Witness, ir.Scope) {
	scope := maps.Clone(e.Scope)
	admit := func(t *ir.Type, v ir.Value) {
		if e.isUnbounded(t) {
			scope[t] = scope[t].With(v)
		}
	}
	happened := func(events []event) (all [][]ir.Value) {
		for _, event := range events {
			if m.exact.isTrue(event.when) {
				all = append(all, mapped(event.values, func(o operand) ir.Value {
					v := m.decode(e, o.typ, o.value)
					ir.Scalars(o.typ, v, admit)
					return v
				}))
			}
		}
		return all
	}
	w := &obligation.Witness{States: happened(e.states), Moves: []obligation.Move{{Thread: -1, Choices: slices.Concat(happened(e.choices)...)}}}
	// With nothing unbounded the evaluator has no excuse, so a disagreement is left to come out as a fault.
	if !slices.ContainsFunc(slices.Collect(maps.Keys(e.Unbounded)), e.isUnbounded) || e.replays(w, scope) {
		return w, scope
	}
	// A choice inside an Exists may need a value that the run itself has not.
	for _, t := range e.solutions {
		if len(t.free) == 0 {
			admit(t.typ, m.exact.of(t).value)
		}
	}
	for _, t := range m.met() {
		admit(t.typ, t.value)
	}
	if !e.replays(w, scope) {
		panic(giveUp{errors.New("the solver found a failing case, but it could not be replayed")})
	}
	return w, scope
}

func (e *encoder) replays(w *obligation.Witness, scope ir.Scope) (ok bool) {
	// A run that takes another path may ask for a choice that the witness lacks, or get one of another type.
	defer func() { ok = recover() == nil && ok }()
	local := *e.Local
	local.Scope = scope
	_, err := eval.ReplayLocal(&local, w)
	return err == nil
}
