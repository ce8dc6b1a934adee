package smt

import (
	"fmt"
	"maps"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// maxCells is the most entries, or laps, that are written out one by one.
const maxCells = 4096

// shape holds the symbols of an unknown value, one for each scalar in its type.
// The entries of a map with unbounded keys share theirs, and differ in the arguments.
type shape struct {
	hint   string
	symbol *symbol
	parts  map[int]*shape
}

func (s *shape) part(i int, suffix string) *shape {
	if s.parts[i] == nil {
		if s.parts == nil {
			s.parts = map[int]*shape{}
		}
		s.parts[i] = &shape{hint: s.hint + suffix}
	}
	return s.parts[i]
}

func (s *shape) symbols() []*symbol {
	var all []*symbol
	if s.symbol != nil {
		all = append(all, s.symbol)
	}
	for _, i := range slices.Sorted(maps.Keys(s.parts)) {
		all = append(all, s.parts[i].symbols()...)
	}
	return all
}

// picker makes unknown values.
type picker struct {
	*encoder
	bound bool // of variables, not of symbols
	// unbounded tells the types whose scalars may have any value.
	unbounded func(*ir.Type) bool
	// beyond, if set, admits further values of a bounded type that has a window.
	beyond func(*ir.Type, *term) *term

	vars       []*term
	conditions []*term
}

func everyType(*ir.Type) bool { return true }

func (e *encoder) isUnbounded(t *ir.Type) bool { return e.Unbounded[t] && !e.narrowed[t] }

func (e *encoder) hasUnbounded(t *ir.Type) bool {
	return slices.ContainsFunc(slices.Collect(t.Parts()), e.isUnbounded)
}

// narrow starts the encoding again, with the scalars of a type held to their windows.
func (e *encoder) narrow(t *ir.Type) {
	if !e.hasUnbounded(t) {
		panic(unfit("it counts or ranges over a set whose members cannot be listed"))
	}
	panic(narrowing(slices.DeleteFunc(slices.Collect(t.Parts()), func(part *ir.Type) bool { return !e.isUnbounded(part) })))
}

// anyValue makes variables for a key of any value at all.
func (e *encoder) anyValue(t *ir.Type) (*value, []*term) {
	p := &picker{encoder: e, bound: true, unbounded: everyType}
	key := p.value(t, &shape{hint: "key"}, nil)
	return key, p.vars
}

// valuesOf lists the values of a bounded type.
func (e *encoder) valuesOf(t *ir.Type) []*value {
	if e.Scope.Count(t) > maxCells {
		panic(unfit(fmt.Sprintf("%s has more than %d values to list", t.Name, maxCells)))
	}
	return mapped(slices.Collect(e.Scope.Values(t)), func(v ir.Value) *value { return e.literal(t, v) })
}

// inScope is whether each bounded scalar of a key has a value that the scope gives it, or that beyond admits if it is set.
func (e *encoder) inScope(t *ir.Type, key *value, beyond func(*ir.Type, *term) *term) *term {
	return e.not(e.anyScalar(t, key, func(part *ir.Type, x *term) *term {
		if e.isUnbounded(part) {
			return e.no
		}
		allowed := e.inDomain(x, e.Scope.Domain(part))
		if beyond != nil {
			allowed = e.or(allowed, beyond(part, x))
		}
		return e.not(allowed)
	}))
}

func (p *picker) pick(v *ir.Var) *value { return p.value(v.Type, &shape{hint: v.Name}, nil) }

// value is an unknown that depends on the keys of the maps around it.
func (p *picker) value(t *ir.Type, s *shape, keys []*term) *value {
	whole := &value{}
	switch t.Kind {
	case ir.KindStruct:
		for i, field := range t.Fields {
			whole.items = append(whole.items, p.value(field.Type, s.part(i, "."+field.Name), keys))
		}
	case ir.KindArray:
		for i := range t.Len {
			whole.items = append(whole.items, p.value(t.Elem, s.part(i, fmt.Sprint(".", i)), keys))
		}
	case ir.KindSeq:
		return p.sequence(t, s, keys)
	case ir.KindMap:
		return p.table(t, s, keys)
	default:
		whole.term = p.scalar(t, s, keys)
	}
	return whole
}

func (p *picker) sequence(t *ir.Type, s *shape, keys []*term) *value {
	lengths := p.Scope.Domain(ir.SeqLength)
	if p.beyond != nil && !lengths.Exact {
		panic(unfit("it chooses a Seq that may be longer than the scope allows"))
	}
	seq := scalar(p.convert(ir.Int, p.scalar(ir.SeqLength, s.part(-1, ".len"), keys)))
	for i := range int(lengths.At(lengths.Count - 1).Int) {
		item := p.value(t.Elem, s.part(i, fmt.Sprint(".", i)), keys)
		seq.items = append(seq.items, p.either(t.Elem, p.hasItem(seq, i), item, p.zero(t.Elem)))
	}
	return seq
}

func (p *picker) table(t *ir.Type, s *shape, keys []*term) *value {
	wider := p.beyond != nil && !p.bound && slices.ContainsFunc(slices.Collect(t.Key.Parts()), func(part *ir.Type) bool {
		return part.Scalar() && (p.unbounded(part) || !p.Scope.Domain(part).Exact)
	})
	if !wider && !p.hasUnbounded(t.Key) {
		cells := p.valuesOf(t.Key)
		entries := make([]*value, len(cells))
		for i := range cells {
			entries[i] = p.value(t.Elem, s.part(i, fmt.Sprint(".", i)), keys)
		}
		return p.listed(t, cells, entries)
	}
	if p.bound {
		p.narrow(t.Key) // no variable ranges over functions
	}
	return newTable(&base{[]origin{{s, len(keys)}}}, nil, func(key *value) *value {
		return p.either(t.Elem, p.inScope(t.Key, key, p.beyond), p.value(t.Elem, s.part(0, ""), slices.Concat(keys, key.leaves())), p.zero(t.Elem))
	})
}

func (p *picker) scalar(t *ir.Type, s *shape, keys []*term) *term {
	free, domain := t.Kind == ir.KindBool || p.unbounded(t), p.Scope.Domain(t)
	if !free && domain.Count == 0 {
		panic(unfit(t.Name + " has no scope"))
	}
	wider := p.beyond != nil && !domain.Exact
	if s.symbol == nil {
		var within span
		// All but a few entries of a map with unbounded keys are zero, so that has to be possible.
		if !free && !wider && (len(keys) == 0 || domain.Has(ir.Value{})) {
			within = hull(t, domain)
		}
		s.symbol = p.symbol(s.hint, t, within)
	}
	var x *term
	if p.bound {
		x = p.variable(s.symbol)
		p.vars = append(p.vars, x)
	} else {
		x = p.apply(s.symbol, keys...)
	}
	if free {
		return x
	}
	allowed := p.inDomain(x, domain)
	if wider {
		allowed = p.or(allowed, p.beyond(t, x))
	}
	if len(keys) > 0 {
		return p.ite(allowed, x, p.constant(t, ir.Value{}))
	}
	p.conditions = append(p.conditions, allowed)
	return x
}

func hull(t *ir.Type, d ir.Domain) span {
	all := spanOf(t, d.At(0).Int, d.At(d.Count-1).Int)
	for _, v := range d.List {
		all = all.join(spanOf(t, v.Int, v.Int))
	}
	return all
}

// operand is a value and its type.
type operand struct {
	typ *ir.Type
	*value
}

// among is whether one of the operands holds a scalar of type t that passes a test.
func (e *encoder) among(operands []operand, t *ir.Type, test func(*term) *term) *term {
	return e.or(mapped(operands, func(o operand) *term {
		return e.anyScalar(o.typ, o.value, func(part *ir.Type, x *term) *term {
			if part != t {
				return e.no
			}
			return test(x)
		})
	})...)
}

// near admits what ir.Scope.Widened does.
func (e *encoder) near(produced []operand) func(*ir.Type, *term) *term {
	return func(t *ir.Type, x *term) *term {
		hasNeighbours := t.Kind == ir.KindInt && (e.Scope[t].List == nil || len(t.Constants) == 0)
		return e.or(e.inDomain(x, e.Scope.Widened(t, nil)), e.among(produced, t, func(seed *term) *term {
			if !hasNeighbours {
				return e.eq(x, seed)
			}
			follows := func(a, b *term) *term { return e.and(e.lt(a, b), e.eq(e.plus(a, 1), b)) }
			return e.or(e.eq(x, seed), follows(x, seed), follows(seed, x))
		}))
	}
}

// exceedsSets is whether the operands hold a value that the sets which body chooses cannot, as those keep to the window.
func (e *encoder) exceedsSets(produced []operand, body []ir.Stmt) *term {
	var some []*term
	for _, choice := range ir.Find[*ir.Choose](body) {
		for set := range choice.Var.Type.Parts() {
			for part := range set.Key.Parts() {
				if window := e.Scope.Domain(part); part.Scalar() && !window.Exact && !e.isUnbounded(part) {
					some = append(some, e.among(produced, part, func(x *term) *term { return e.not(e.inDomain(x, window)) }))
				}
			}
		}
	}
	return e.or(some...)
}
