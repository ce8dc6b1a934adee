package smt

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// grounding weakens a goal to a formula with no quantifier. The solver sees each
// existential as a bool, with axioms that every real model meets: if it is true,
// its body is for some new unknowns, and if its body is true for some terms, it is.
// So where the solver finds no model, the goal has none.
type grounding struct {
	*builder
	goal   *term
	axioms []*term

	signs  map[*term]sign
	terms  []*term // all in the formula
	uses   map[*symbol][]*term
	denied []*term // the existentials that the goal may need to be false
	tried  map[string]bool
}

// sign is the truth values of a term that can help to make the goal true.
type sign int

const (
	positive sign = 1 << iota
	negative
	both = positive | negative
)

// Instances are only a head start, since refine finds any that is missing.
const (
	eagerPasses    = 3
	eagerInstances = 2000
	maxBindings    = 4096
	maxListed      = 256 // values of an existential's variables that are all tried
)

func newGrounding(b *builder, goal *term) *grounding {
	g := &grounding{builder: b, goal: goal, signs: map[*term]sign{}, uses: map[*symbol][]*term{}, tried: map[string]bool{}}
	g.visit(goal, positive)
	g.saturate()
	return g
}

func (g *grounding) query(conditions ...*term) *query {
	return newQuery(g.builder, slices.Concat([]*term{g.goal}, g.axioms, conditions))
}

func (g *grounding) visit(t *term, s sign) {
	known := g.signs[t]
	if s &^= known; s == 0 {
		return
	}
	if g.signs[t] |= s; known == 0 {
		if g.terms = append(g.terms, t); t.kind == application {
			g.uses[t.symbol] = append(g.uses[t.symbol], t)
		}
	}
	if t.kind == existential {
		g.quantify(t, s)
		return
	}
	for i, arg := range t.args {
		switch {
		case t.kind == negation && s != both:
			g.visit(arg, both-s)
		case t.kind == conjunction || t.kind == conditional && t.typ == ir.Bool && i > 0:
			g.visit(arg, s)
		default:
			g.visit(arg, both)
		}
	}
}

func (g *grounding) quantify(q *term, s sign) {
	if s&positive != 0 {
		body := g.substitute(q.args[0], q.binds, g.unknowns(q.binds))
		g.axioms = append(g.axioms, g.implies(q, body))
		g.visit(body, positive)
	}
	if s&negative != 0 {
		g.denied = append(g.denied, q)
	}
}

// instantiate adds the axiom for some terms, and reports whether it is new.
func (g *grounding) instantiate(q *term, terms []*term) bool {
	id := idsOf(append([]*term{q}, terms...))
	if g.tried[id] {
		return false
	}
	g.tried[id] = true
	body := g.instance(q.args[0], q.binds, terms)
	g.axioms = append(g.axioms, g.implies(body, q))
	g.visit(body, negative)
	return true
}

func (g *grounding) saturate() {
	for pass, grew := 0, true; grew && pass < eagerPasses; pass++ {
		grew = false
		for i := 0; i < len(g.denied) && len(g.tried) < eagerInstances; i++ {
			for _, terms := range g.bindings(g.denied[i], 1) {
				grew = g.instantiate(g.denied[i], terms) || grew
			}
		}
	}
}

// few lists the values of a variable, or is nil if they are many.
func (g *grounding) few(v *term) []*term {
	if v.typ == ir.Bool {
		return []*term{g.no, g.yes}
	}
	var all []*term
	for n := v.span.lo; v.span.known && v.span.hi-v.span.lo < maxListed && n <= v.span.hi; n++ {
		all = append(all, g.number(v.typ, n))
	}
	return all
}

// bindings proposes terms for the variables of an existential: the keys at which the
// formula reads the maps that the variables index, from at most so many reads, and
// every value of a variable that has few.
func (g *grounding) bindings(q *term, reads int) [][]*term {
	patterns := slices.DeleteFunc(subterms(func(t *term) bool { return t.mentions(q.binds...) }, q.args[0]), func(t *term) bool { return t.kind != application })
	var all [][]*term
	var extend func(terms []*term, reads, listed int)
	extend = func(terms []*term, reads, listed int) {
		i := slices.Index(terms, nil)
		if len(all) >= maxBindings {
			return
		}
		if i < 0 {
			all = append(all, terms)
			return
		}
		indexes := slices.DeleteFunc(slices.Clone(patterns), func(p *term) bool { return !slices.Contains(p.args, q.binds[i]) })
		if values := g.few(q.binds[i]); len(indexes) == 0 && listed*len(values) <= maxListed {
			for _, value := range values {
				extend(slices.Replace(slices.Clone(terms), i, i+1, value), reads, listed*len(values))
			}
		}
		for _, pattern := range indexes {
			for _, use := range g.uses[pattern.symbol] {
				if reads > 0 {
					extend(matched(q.binds, terms, pattern, use), reads-1, listed)
				}
			}
		}
	}
	extend(make([]*term, len(q.binds)), reads, 1)
	return all
}

// matched gives each variable that is an argument of a pattern, and has no term yet, that argument of a use.
func matched(vars, terms []*term, pattern, use *term) []*term {
	terms = slices.Clone(terms)
	for i, arg := range pattern.args {
		if v := slices.Index(vars, arg); v >= 0 && terms[v] == nil {
			terms[v] = use.args[i]
		}
	}
	return terms
}
