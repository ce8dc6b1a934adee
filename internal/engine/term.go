package engine

import (
	"cmp"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/sat"
)

// term is what a slot holds in all runs at once: each word that it may be, and
// in which runs. Exactly one of them applies in a run that gets to the slot.
type term struct {
	options []option // in ascending order
	facts   []knownFact
	// A term that joins two paths is worked out only if it is read.
	isFirst       sat.Lit
	first, second *term
}

type option struct {
	word int64
	when sat.Lit
}

// knownFact is a member of a set of facts, in the runs where it has been learnt.
type knownFact struct {
	*learntFact
	when sat.Lit
}

type learntFact struct {
	claim *ir.Func
	args  []*term
}

func fixed(word int64) *term { return &term{options: []option{{word, sat.True}}} }

func boolean(isTrue sat.Lit) *term {
	options := []option{{0, isTrue.Not()}, {1, isTrue}}
	return &term{options: slices.DeleteFunc(options, func(o option) bool { return o.when == sat.False })}
}

// either is first where isFirst is true, and elsewhere second.
func either(isFirst sat.Lit, first, second *term) *term {
	switch {
	case first == second || isFirst == sat.True:
		return first
	case isFirst == sat.False:
		return second
	}
	return &term{isFirst: isFirst, first: first, second: second}
}

// terms computes with terms, in one circuit.
type terms struct{ *sat.Circuit }

func (c terms) resolve(t *term) *term {
	if t.first == nil {
		return t
	}
	first, second := c.resolve(t.first), c.resolve(t.second)
	var options []option
	for _, o := range first.options {
		options = append(options, option{o.word, c.If(t.isFirst, o.when, c.is(second, o.word))})
	}
	for _, o := range second.options {
		if c.is(first, o.word) == sat.False {
			options = append(options, option{o.word, c.And(t.isFirst.Not(), o.when)})
		}
	}
	var facts []knownFact
	for _, f := range first.facts {
		facts = append(facts, knownFact{f.learntFact, c.If(t.isFirst, f.when, second.knows(f.learntFact))})
	}
	for _, f := range second.facts {
		if first.knows(f.learntFact) == sat.False {
			facts = append(facts, knownFact{f.learntFact, c.And(t.isFirst.Not(), f.when)})
		}
	}
	*t = term{options: c.collect(options).options, facts: facts}
	return t
}

func (t *term) knows(fact *learntFact) sat.Lit {
	if i := slices.IndexFunc(t.facts, func(f knownFact) bool { return f.learntFact == fact }); i >= 0 {
		return t.facts[i].when
	}
	return sat.False
}

func (c terms) optionsOf(t *term) []option {
	if c.resolve(t).facts != nil {
		panic(beyondCircuits("it computes with a set of facts"))
	}
	return t.options
}

// is tells in which runs the term is the word.
func (c terms) is(t *term, word int64) sat.Lit {
	options := c.resolve(t).options
	if i, ok := slices.BinarySearchFunc(options, word, func(o option, word int64) int { return cmp.Compare(o.word, word) }); ok {
		return options[i].when
	}
	return sat.False
}

// collect makes a term of cases that exclude each other and leave no run out.
func (c terms) collect(cases []option) *term {
	cases = slices.DeleteFunc(cases, func(o option) bool { return o.when == sat.False })
	slices.SortStableFunc(cases, func(a, b option) int { return cmp.Compare(a.word, b.word) })
	var options []option
	for _, o := range cases {
		if last := len(options) - 1; last >= 0 && options[last].word == o.word {
			options[last].when = c.Or(options[last].when, o.when)
		} else {
			options = append(options, o)
		}
	}
	switch len(options) {
	case 1:
		options[0].when = sat.True
	case 2:
		options[0].when = options[1].when.Not()
	}
	return &term{options: options}
}

func (c terms) apply(op func(x, y int64) int64, x, y *term) *term {
	var cases []option
	for _, a := range c.optionsOf(x) {
		for _, b := range c.optionsOf(y) {
			if both := c.And(a.when, b.when); both != sat.False {
				cases = append(cases, option{op(a.word, b.word), both})
			}
		}
	}
	return c.collect(cases)
}

func (c terms) equal(x, y *term) sat.Lit {
	if slices.Equal(c.optionsOf(x), c.optionsOf(y)) {
		return sat.True
	}
	same := sat.False
	for _, o := range x.options {
		same = c.Or(same, c.And(o.when, c.is(y, o.word)))
	}
	return same
}

// value computes a node as compileValue does, given the terms in the slots.
func (c terms) value(n *node, slots []*term, done map[*node]*term) *term {
	switch {
	case n.op == nodeLoad:
		return slots[n.slot]
	case done[n] == nil:
		done[n] = c.compute(n, func(i int) *term { return c.value(n.args[i], slots, done) })
	}
	return done[n]
}

func (c terms) compute(n *node, arg func(int) *term) *term {
	switch n.op {
	case nodeConstant:
		return fixed(n.value)
	case nodePick:
		return c.pick(arg(0), len(n.args)-1, func(i int) *term { return arg(1 + i) })
	case nodeRank:
		return c.apply(func(x, _ int64) int64 { return n.domain.rank(x) }, arg(0), fixed(0))
	case nodeCombine:
		return c.apply(func(outer, inner int64) int64 { return combined(outer, n.value, inner) }, arg(0), arg(1))
	case nodeNot:
		return boolean(c.is(arg(0), 0))
	case nodeAnd, nodeOr:
		decisive, decided := truth(n.op == nodeOr), sat.False
		for i := 0; i < len(n.args) && decided != sat.True; i++ {
			decided = c.Or(decided, c.is(arg(i), decisive))
		}
		if n.op == nodeAnd {
			decided = decided.Not()
		}
		return boolean(decided)
	case nodeEqual:
		return boolean(c.equal(arg(0), arg(1)))
	case nodeBinary:
		return c.apply(n.apply, arg(0), arg(1))
	}
	panic(beyondCircuits("an unknown kind of node"))
}

func (c terms) pick(index *term, count int, item func(int) *term) *term {
	var cases []option
	for _, at := range c.optionsOf(index) {
		picked := fixed(0)
		if uint64(at.word) < uint64(count) {
			picked = item(int(at.word))
		}
		for _, o := range c.optionsOf(picked) {
			cases = append(cases, option{o.word, c.And(at.when, o.when)})
		}
	}
	return c.collect(cases)
}
