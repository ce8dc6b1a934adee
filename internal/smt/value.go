package smt

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// value is a value of any type, made of terms. It is immutable.
type value struct {
	term  *term    // a scalar, or the length of a Seq
	items []*value // of a Struct or an Array; of a Seq, with zeroes past its length
	table *table   // a Map
	facts []fact
}

// fact is something learnt on the paths where a condition is true.
type fact struct {
	*claim
	when *term
}

type claim struct {
	predicate *ir.Func
	args      []*value
}

func scalar(t *term) *value { return &value{term: t} }

func partType(t *ir.Type, i int) *ir.Type {
	if t.Kind == ir.KindStruct {
		return t.Fields[i].Type
	}
	return t.Elem
}

func (e *encoder) literal(t *ir.Type, v ir.Value) *value {
	switch t.Kind {
	case ir.KindFacts:
		return &value{}
	case ir.KindMap:
		keys := mapped(v.Keys, func(key ir.Value) *value { return e.literal(t.Key, key) })
		for _, key := range keys {
			e.cover(e.yes, operand{t.Key, key})
		}
		return e.listed(t, keys, mapped(v.Items, func(item ir.Value) *value { return e.literal(t.Elem, item) }))
	case ir.KindBool, ir.KindInt, ir.KindString:
		return scalar(e.constant(t, v))
	}
	whole := &value{}
	for i, item := range v.Items {
		whole.items = append(whole.items, e.literal(partType(t, i), item))
	}
	if t.Kind == ir.KindSeq {
		whole.term = e.number(ir.Int, int64(len(v.Items)))
	}
	return whole
}

func (e *encoder) zero(t *ir.Type) *value {
	if e.zeroes[t] == nil {
		e.zeroes[t] = e.literal(t, ir.Zero(t))
	}
	return e.zeroes[t]
}

// part is item i, which a Seq may lack.
func (e *encoder) part(t *ir.Type, v *value, i int) *value {
	if i < len(v.items) {
		return v.items[i]
	}
	return e.zero(t.Elem)
}

// leaves lists the scalars of a key.
func (v *value) leaves() []*term {
	if v.term != nil {
		return []*term{v.term}
	}
	return slices.Concat(mapped(v.items, (*value).leaves)...)
}

// either is x if cond, and otherwise y.
func (e *encoder) either(t *ir.Type, cond *term, x, y *value) *value {
	switch {
	case x == y || cond == e.yes:
		return x
	case cond == e.no:
		return y
	case t.Kind == ir.KindMap:
		return e.eitherTable(t, cond, x, y)
	case t.Kind == ir.KindFacts:
		return e.eitherFacts(cond, x.facts, y.facts)
	}
	merged := &value{}
	if x.term != nil {
		merged.term = e.ite(cond, x.term, y.term)
	}
	for i := range max(len(x.items), len(y.items)) {
		merged.items = append(merged.items, e.either(partType(t, i), cond, e.part(t, x, i), e.part(t, y, i)))
	}
	if merged.term == x.term && slices.Equal(merged.items, x.items) {
		return x
	}
	return merged
}

func (e *encoder) eitherFacts(cond *term, x, y []fact) *value {
	when := func(facts []fact, c *claim) *term {
		if i := slices.IndexFunc(facts, func(f fact) bool { return f.claim == c }); i >= 0 {
			return facts[i].when
		}
		return e.no
	}
	merged := &value{}
	for _, f := range slices.Concat(x, y) {
		if when(merged.facts, f.claim) == e.no {
			merged.facts = append(merged.facts, fact{f.claim, e.ite(cond, when(x, f.claim), when(y, f.claim))})
		}
	}
	return merged
}

func (e *encoder) equal(t *ir.Type, x, y *value) *term {
	switch {
	case x == y:
		return e.yes
	case t.Kind == ir.KindMap:
		return e.entrywise(t, x, y, func(a, b *value) *term { return e.equal(t.Elem, a, b) })
	}
	var same []*term
	if x.term != nil {
		same = append(same, e.eq(x.term, y.term))
	}
	for i := range max(len(x.items), len(y.items)) {
		same = append(same, e.equal(partType(t, i), e.part(t, x, i), e.part(t, y, i)))
	}
	return e.and(same...)
}

func (e *encoder) nonZero(t *ir.Type, v *value) *term { return e.not(e.equal(t, v, e.zero(t))) }

// isPosition compares an index with a position that its type may be too narrow for.
func (e *encoder) isPosition(index *term, i int) *term {
	if index.typ.Wrap(int64(i)) != int64(i) {
		return e.no
	}
	return e.eq(index, e.number(index.typ, int64(i)))
}

// get reads an entry of an Array, a Seq or a Map.
func (e *encoder) get(t *ir.Type, v, key *value) *value {
	if t.Kind == ir.KindMap {
		return v.table.at(key)
	}
	entry := e.zero(t.Elem)
	for i, item := range v.items {
		entry = e.either(t.Elem, e.isPosition(key.term, i), item, entry)
	}
	return entry
}

// put replaces an entry of an Array, a Seq or a Map.
func (e *encoder) put(t *ir.Type, v, key, entry *value) *value {
	if t.Kind == ir.KindMap {
		return e.stored(t, v, key, entry)
	}
	changed := &value{term: v.term}
	for i, item := range v.items {
		here := e.isPosition(key.term, i)
		if t.Kind == ir.KindSeq {
			here = e.and(here, e.hasItem(v, i))
		}
		changed.items = append(changed.items, e.either(t.Elem, here, entry, item))
	}
	return changed
}

func (e *encoder) hasItem(seq *value, i int) *term { return e.lt(e.number(ir.Int, int64(i)), seq.term) }

func (e *encoder) appended(t *ir.Type, seq, item *value) *value {
	longer := &value{term: e.plus(seq.term, 1)}
	for i := range len(seq.items) + 1 {
		longer.items = append(longer.items, e.either(t.Elem, e.isPosition(seq.term, i), item, e.part(t, seq, i)))
	}
	return longer
}

func (e *encoder) rest(seq *value) *value {
	return &value{term: e.ite(e.hasItem(seq, 0), e.plus(seq.term, -1), seq.term), items: seq.items[min(1, len(seq.items)):]}
}

// anyScalar is whether a test is true of one of those that ir.Scalars visits.
func (e *encoder) anyScalar(t *ir.Type, v *value, test func(*ir.Type, *term) *term) *term {
	switch t.Kind {
	case ir.KindBool, ir.KindInt, ir.KindString:
		return test(t, v.term)
	case ir.KindMap:
		return e.anyKey(t, v.table.base != nil, v.table.keys, func(key *value) *term {
			entry := v.table.at(key)
			return e.and(e.nonZero(t.Elem, entry), e.or(e.anyScalar(t.Key, key, test), e.anyScalar(t.Elem, entry, test)))
		})
	}
	var some []*term
	for i, item := range v.items {
		found := e.anyScalar(partType(t, i), item, test)
		if t.Kind == ir.KindSeq {
			found = e.and(found, e.hasItem(v, i))
		}
		some = append(some, found)
	}
	if t.Kind == ir.KindSeq {
		some = append(some, test(ir.SeqLength, v.term))
	}
	return e.or(some...)
}
