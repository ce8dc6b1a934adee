package smt

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// table is a map, as a function from keys to entries. It agrees with its base
// except at its keys, so two tables with one base compare without a quantifier.
type table struct {
	base    *base // nil for the empty map
	keys    []*value
	compute func(key *value) *value
	entries map[string]*value
}

// base is a map with any number of entries. Its identity is its pointer.
type base struct{ origins []origin }

// origin is an unknown map that a base is made from. Its key is the arguments of its symbols from offset on.
type origin struct {
	shape  *shape
	offset int
}

func mixed(x, y *value) *base {
	mix := &base{}
	for _, from := range []*base{x.table.base, y.table.base} {
		if from != nil {
			mix.origins = append(mix.origins, slices.DeleteFunc(slices.Clone(from.origins), func(o origin) bool { return slices.Contains(mix.origins, o) })...)
		}
	}
	return mix
}

func newTable(from *base, keys []*value, compute func(*value) *value) *value {
	return &value{table: &table{base: from, keys: keys, compute: compute, entries: map[string]*value{}}}
}

func (t *table) at(key *value) *value {
	id := idsOf(key.leaves())
	if t.entries[id] == nil {
		t.entries[id] = t.compute(key)
	}
	return t.entries[id]
}

func distinctKeys(lists ...[]*value) []*value {
	seen := map[string]bool{}
	return slices.DeleteFunc(slices.Concat(lists...), func(key *value) bool {
		id := idsOf(key.leaves())
		repeated := seen[id]
		seen[id] = true
		return repeated
	})
}

// listed is the map with just these entries, whose keys are distinct constants.
func (e *encoder) listed(t *ir.Type, keys, entries []*value) *value {
	m := newTable(nil, keys, func(key *value) *value {
		entry := e.zero(t.Elem)
		for i := range keys {
			entry = e.either(t.Elem, e.equal(t.Key, key, keys[i]), entries[i], entry)
		}
		return entry
	})
	for i, key := range keys {
		m.table.entries[idsOf(key.leaves())] = entries[i]
	}
	return m
}

// maxSpread is the most values that a key may have for them to be listed in its place.
const maxSpread = 16

func (e *encoder) stored(t *ir.Type, m, key, entry *value) *value {
	changed := []*value{key}
	if k := key.term; k != nil && k.span.known && k.span.hi-k.span.lo < maxSpread {
		changed = nil
		for n := k.span.lo; n <= k.span.hi; n++ {
			changed = append(changed, scalar(e.number(k.typ, n)))
		}
	}
	return newTable(m.table.base, distinctKeys(m.table.keys, changed), func(other *value) *value {
		same := e.equal(t.Key, other, key)
		if same == e.yes {
			return entry
		}
		return e.either(t.Elem, same, entry, m.table.at(other))
	})
}

// combined is the map whose entries come from those of two others. Unless it has
// one of their bases, it needs one of its own.
func combined(x, y *value, from *base, entry func(a, b *value) *value) *value {
	return newTable(from, distinctKeys(x.table.keys, y.table.keys), func(key *value) *value { return entry(x.table.at(key), y.table.at(key)) })
}

func (e *encoder) eitherTable(t *ir.Type, cond *term, x, y *value) *value {
	from := x.table.base
	if from != y.table.base {
		from = mixed(x, y)
	}
	return combined(x, y, from, func(a, b *value) *value { return e.either(t.Elem, cond, a, b) })
}

func (e *encoder) union(x, y *value) *value {
	from := x.table.base
	if from == nil {
		from = y.table.base
	} else if y.table.base != nil && y.table.base != from {
		from = mixed(x, y)
	}
	return combined(x, y, from, func(a, b *value) *value { return scalar(e.or(a.term, b.term)) })
}

func (e *encoder) minus(x, y *value) *value {
	from := x.table.base
	if from == y.table.base {
		from = nil
	} else if from != nil && y.table.base != nil {
		from = mixed(x, y)
	}
	return combined(x, y, from, func(a, b *value) *value { return scalar(e.and(a.term, e.not(b.term))) })
}

// anyKey is whether a test is true of any key at all, or else of one of those listed.
func (e *encoder) anyKey(t *ir.Type, all bool, keys []*value, test func(key *value) *term) *term {
	if !all {
		return e.or(mapped(keys, test)...)
	}
	key, vars := e.anyValue(t.Key)
	return e.exists(vars, test(key))
}

// entrywise is whether a reflexive relation holds between two maps at every key.
func (e *encoder) entrywise(t *ir.Type, x, y *value, related func(a, b *value) *term) *term {
	return e.not(e.anyKey(t, x.table.base != y.table.base, distinctKeys(x.table.keys, y.table.keys), func(key *value) *term {
		return e.not(related(x.table.at(key), y.table.at(key)))
	}))
}

// members gives, for each key of a map that has no base, whether it is the first to name a non-zero entry.
func (e *encoder) members(t *ir.Type, m *value) []*term {
	keys := m.table.keys
	counts := make([]*term, len(keys))
	for i, key := range keys {
		e.poll()
		repeats := mapped(keys[:i], func(earlier *value) *term { return e.equal(t.Key, key, earlier) })
		counts[i] = e.and(e.nonZero(t.Elem, m.table.at(key)), e.not(e.or(repeats...)))
	}
	return counts
}

func (e *encoder) size(t *ir.Type, m *value) *term {
	if m.table.base != nil {
		e.narrow(t.Key)
	}
	zero, one := e.number(ir.Int, 0), e.number(ir.Int, 1)
	size := zero
	for _, counts := range e.members(t, m) {
		size = e.compute(ir.OpAdd, size, e.ite(counts, one, zero))
	}
	return size
}
