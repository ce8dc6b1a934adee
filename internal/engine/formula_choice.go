package engine

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/sat"
)

// attempts is the choices of one Exists.
type attempts struct {
	// produced lists, for each type, the values outside the window that the other side may have produced.
	produced map[*ir.Type][]option
	choices  []innerChoice
}

// innerChoice has, for each word, an input that stands for choosing it, and the runs in which it is on offer.
type innerChoice struct{ chosen, offered []option }

func everyWord(d *domain, spend func(int)) []option {
	spend(int(d.count))
	options := make([]option, d.count)
	for rank := range options {
		options[rank] = option{d.nth(int64(rank)), sat.True}
	}
	return options
}

// inputs makes a term with an input for each word, or one input for two. Nothing yet keeps them apart.
func (f *formula) inputs(words []option) *term {
	if len(words) == 0 {
		panic(beyondCircuits("a type has no values"))
	}
	cases := slices.Clone(words)
	for i := range cases {
		cases[i].when = f.Input()
	}
	return f.collect(cases)
}

// anyOf is a term that is free to be any one value of a domain.
func (f *formula) anyOf(d *domain) *term {
	t, some := f.inputs(everyWord(d, f.Spend)), sat.False
	for _, o := range t.options {
		f.sensible, some = f.And(f.sensible, f.And(some, o.when).Not()), f.Or(some, o.when)
	}
	f.sensible = f.And(f.sensible, some)
	return t
}

// choose gives each leaf the range that compileChoose gives it.
func (f *formula) choose(in *instr, slots []*term) {
	reach := in.stmt.(*ir.Choose).Range
	for i, part := range in.leaves {
		switch slot := in.slots[i]; {
		case part.spill || part.outside && reach == ir.Window && !in.widen:
			slots[slot] = fixed(0)
		case f.matching != nil && (reach != ir.Window || part.outside):
			// A formula may have more room than the walk, which must not help a match.
			panic(beyondCircuits("a match chooses among the keys that there is room for"))
		case f.matching != nil:
			offered := f.offered(part.typ, in.widen)
			slots[slot] = f.inputs(offered)
			f.matching.choices = append(f.matching.choices, innerChoice{slots[slot].options, offered})
		case f.layout.domain(part.typ, reach).count == 0:
			panic(outgrown{{typ: part.typ, covered: true}})
		default:
			slots[slot] = f.anyOf(f.layout.domain(part.typ, reach))
		}
	}
}

// offered lists the words that a choice in an Exists may take, each with the runs in which it may.
func (f *formula) offered(t *ir.Type, widen bool) []option {
	l := f.layout
	if !widen {
		return everyWord(l.domain(t, ir.Window), f.Spend)
	}
	options := everyWord(widenedDomain(l, t, nil), f.Spend)
	for _, produced := range f.matching.produced[t] {
		for _, o := range everyWord(widenedDomain(l, t, []ir.Value{l.words.decode(t, produced.word)}), f.Spend) {
			if i := slices.IndexFunc(options, func(known option) bool { return known.word == o.word }); i >= 0 {
				options[i].when = f.Or(options[i].when, produced.when)
			} else {
				options = append(options, option{o.word, produced.when})
			}
		}
	}
	return options
}

// exists runs the body once with inputs for its choices, then puts each value in their place in turn.
func (f *formula) exists(p *program, in *instr, runs flow) sat.Lit {
	outer, inner := f.matching, &attempts{produced: map[*ir.Type][]option{}}
	for i, near := range f.values(in.args, runs) {
		t := in.types[i]
		for _, o := range f.optionsOf(near) {
			if f.layout.domain(t, ir.Window).rank(o.word) < 0 {
				inner.produced[t] = append(inner.produced[t], o)
			}
		}
	}
	f.matching = inner
	accepts := f.run(p, in.alt, flow{sat.True, f.copyOf(runs.slots)}).accepts
	f.matching = outer
	for _, choice := range slices.Backward(inner.choices) {
		some := sat.False
		for _, offer := range choice.offered {
			values := map[sat.Lit]bool{}
			for _, o := range choice.chosen {
				if o.when != sat.True {
					values[o.when] = o.word == offer.word
				}
			}
			given := f.Given(accepts, values)
			if given == accepts {
				// The answer does not depend on this choice, and the window is always on offer.
				some = accepts
				break
			}
			some = f.Or(some, f.And(offer.when, given))
		}
		accepts = some
	}
	return accepts
}
