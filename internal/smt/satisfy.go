package smt

import (
	"errors"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// maxRounds bounds how often a formula is strengthened after a model that was no model of its goal.
const maxRounds = 64

var errNoConvergence = errors.New("the solver kept finding cases that a quantified condition rules out")

// session looks for models with one solver process.
type session struct {
	*builder
	process *process
	// examples remembers the answers to formulas that have only variables.
	examples map[string]*example
}

// example is values of an existential's variables that make it true.
type example struct {
	values []*term
	met    []*term
}

// satisfy finds a model of a grounding's goal and of some conditions with no
// quantifier, or nil if there is none. It also returns the last query.
func (s *session) satisfy(g *grounding, conditions ...*term) (*model, *query) {
	for range maxRounds {
		q := g.query(conditions...)
		m := s.ask(q)
		if m == nil || m.exact.isTrue(g.goal) {
			return m, q
		}
		if !s.refine(g, m) {
			break
		}
		g.saturate()
	}
	panic(giveUp{errNoConvergence})
}

func (s *session) isSatisfiable(q *query) bool {
	_, satisfiable, err := s.process.check(q, nil)
	if err != nil {
		panic(giveUp{err})
	}
	return satisfiable
}

// ask has the solver decide a query, and checks its model.
func (s *session) ask(q *query) *model {
	answers, satisfiable, err := s.process.check(q, mapped(q.atoms, q.name))
	if err != nil {
		panic(giveUp{err})
	}
	if !satisfiable {
		return nil
	}
	values, err := q.read(answers)
	if err != nil {
		panic(giveUp{s.process.blame(err)})
	}
	m := &model{builder: s.builder, rows: map[*symbol][]row{}}
	m.claimed = reading{m, map[*term]*term{}, func(t *term) bool { return values[t] == s.yes }}
	m.exact = reading{m, map[*term]*term{}, func(t *term) bool {
		found := s.example(t.binds, m.exact.of(t.args[0]))
		if found != nil {
			m.examples = slices.Concat(m.examples, found.values, found.met)
		}
		return found != nil
	}}
	for _, atom := range q.atoms {
		if atom.kind == application {
			m.rows[atom.symbol] = append(m.rows[atom.symbol], row{mapped(atom.args, m.claimed.of), values[atom]})
		}
	}
	if slices.ContainsFunc(q.formulas, func(formula *term) bool { return !m.claimed.isTrue(formula) }) {
		panic(giveUp{s.process.blame(errors.New("gave a model that does not fit the query"))})
	}
	return m
}

// example finds values that make a formula of variables alone true, or nil.
func (s *session) example(vars []*term, formula *term) *example {
	if formula == s.no {
		return nil
	}
	id := idsOf(append([]*term{formula}, vars...))
	found, known := s.examples[id]
	if !known {
		unknowns := s.unknowns(vars)
		if m, _ := s.satisfy(newGrounding(s.builder, s.substitute(formula, vars, unknowns))); m != nil {
			found = &example{mapped(unknowns, m.exact.of), m.met()}
		}
		s.examples[id] = found
	}
	return found
}

// refine adds instances that rule out a model in which a true existential counts as false.
func (s *session) refine(g *grounding, m *model) (grew bool) {
	terms := g.terms
	for _, q := range g.denied {
		if m.claimed.isTrue(q) || !m.exact.isTrue(q) {
			continue
		}
		body, mended := m.exact.of(q.args[0]), false
		for _, binding := range g.bindings(q, len(q.binds)) {
			if m.exact.isTrue(s.instance(body, q.binds, mapped(binding, m.exact.of))) {
				mended = g.instantiate(q, binding) || mended
			}
		}
		grew = mended || g.instantiate(q, s.generalise(q, m, terms)) || grew
	}
	return grew
}

// generalise finds terms whose values in a model make an existential true. An instance for a
// term rules out far more models than one for its value, so constants are the last resort.
func (s *session) generalise(q *term, m *model, terms []*term) []*term {
	own := slices.DeleteFunc(subterms(everywhere, q.args[0]), func(t *term) bool { return len(t.free) > 0 })
	neighbours := func(t *term) []*term {
		if t.typ.Kind != ir.KindInt {
			return nil
		}
		return []*term{s.plus(t, 1), s.plus(t, -1)}
	}
	wanted := func(terms []*term) []*term {
		return slices.DeleteFunc(slices.Clone(terms), func(t *term) bool {
			return t.typ == ir.Bool || !slices.ContainsFunc(q.binds, func(v *term) bool { return v.typ == t.typ })
		})
	}
	own, terms = wanted(own), wanted(terms)
	body := m.exact.of(q.args[0])
	var candidates []*term
	for _, more := range [][]*term{own, terms, slices.Concat(mapped(slices.Concat(own, terms), neighbours)...)} {
		candidates = append(candidates, more...)
		restricted := []*term{body}
		for _, v := range q.binds {
			if v.typ != ir.Bool && !v.span.known {
				restricted = append(restricted, s.or(mapped(candidates, func(t *term) *term { return s.sameValue(v, m.exact.of(t)) })...))
			}
		}
		if found := s.example(q.binds, s.and(restricted...)); found != nil {
			return named(found.values, candidates, m)
		}
	}
	return named(s.example(q.binds, body).values, candidates, m)
}

func (s *session) sameValue(v, value *term) *term {
	if v.typ != value.typ {
		return s.no
	}
	return s.eq(v, value)
}

// named replaces each value by the first candidate that has it.
func named(values, candidates []*term, m *model) []*term {
	return mapped(values, func(value *term) *term {
		if i := slices.IndexFunc(candidates, func(t *term) bool { return t.kind != constant && m.exact.of(t) == value }); i >= 0 {
			return candidates[i]
		}
		return value
	})
}
