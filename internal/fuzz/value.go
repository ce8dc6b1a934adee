package fuzz

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// compare is ir.Compare without its copies.
func compare(a, b *ir.Value) int {
	if a.Int != b.Int {
		return cmp.Compare(a.Int, b.Int)
	}
	if a.Str != b.Str {
		return cmp.Compare(a.Str, b.Str)
	}
	if len(a.Items) == 0 && len(b.Items) == 0 {
		return 0
	}
	if order := compareAll(a.Keys, b.Keys); order != 0 {
		return order
	}
	return compareAll(a.Items, b.Items)
}

func compareAll(a, b []ir.Value) int {
	for i := range min(len(a), len(b)) {
		if order := compare(&a[i], &b[i]); order != 0 {
			return order
		}
	}
	return len(a) - len(b)
}

func isZero(v *ir.Value) bool {
	for i := range v.Items {
		if !isZero(&v.Items[i]) {
			return false
		}
	}
	return v.Int == 0 && v.Str == ""
}

// entry is a map's entry at key, or nil.
func entry(m, key *ir.Value) *ir.Value {
	for low, high := 0, len(m.Keys); low < high; {
		switch middle := (low + high) / 2; min(max(compare(&m.Keys[middle], key), -1), 1) {
		case 0:
			return &m.Items[middle]
		case -1:
			low = middle + 1
		default:
			high = middle
		}
	}
	return nil
}

// mapOf makes a map of type t from entries in any order. Of equal keys the first counts.
func mapOf(t *ir.Type, keys, items []ir.Value) (m ir.Value) {
	order, zero := make([]int, len(keys)), ir.Zero(t.Elem)
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return compare(&keys[a], &keys[b]) })
	for _, i := range slices.CompactFunc(order, func(a, b int) bool { return compare(&keys[a], &keys[b]) == 0 }) {
		if compare(&items[i], &zero) != 0 {
			m.Keys, m.Items = append(m.Keys, keys[i]), append(m.Items, items[i])
		}
	}
	return m
}

// hash tells values apart, all but surely. No refutation rests on one alone, since each is replayed.
type hash uint64

func (h hash) word(n int64) hash {
	h = ((h ^ hash(n)) + 1) * 0x9E3779B97F4A7C15
	h = (h ^ h>>32) * 0xD6E8FEB86659FD93
	return h ^ h>>32
}

func (h hash) text(s string) hash {
	for s != "" {
		var chunk [8]byte
		n := copy(chunk[:], s)
		h, s = h.word(int64(binary.LittleEndian.Uint64(chunk[:])))+hash(n), s[n:]
	}
	return h
}

func (h hash) value(v *ir.Value) hash {
	if h = h.word(v.Int).text(v.Str); len(v.Items) > 0 {
		h = h.values(v.Keys).values(v.Items)
	}
	return h
}

func (h hash) values(values []ir.Value) hash {
	for i := range values {
		h = h.value(&values[i])
	}
	return h.word(int64(len(values)))
}

// itemType is the type of item i of a value of type t.
func itemType(t *ir.Type, i int) *ir.Type {
	if t.Kind == ir.KindStruct {
		return t.Fields[i].Type
	}
	return t.Elem
}

// tupleOf is a struct type with a field for each variable, so that a state is one value.
func tupleOf(vars []*ir.Var) *ir.Type {
	tuple := &ir.Type{Kind: ir.KindStruct}
	for _, v := range vars {
		tuple.Fields = append(tuple.Fields, ir.Member{Name: v.Name, Type: v.Type})
	}
	return tuple
}

// eachPart visits v and every value inside it.
func eachPart(t *ir.Type, v *ir.Value, visit func(*ir.Type, *ir.Value)) {
	visit(t, v)
	for i := range v.Keys {
		eachPart(t.Key, &v.Keys[i], visit)
	}
	for i := range v.Items {
		eachPart(itemType(t, i), &v.Items[i], visit)
	}
}

// mapScalars copies v with each scalar changed.
func mapScalars(t *ir.Type, v ir.Value, change func(*ir.Type, ir.Value) ir.Value) ir.Value {
	if t.Scalar() {
		return change(t, v)
	}
	var keys, items []ir.Value
	for _, key := range v.Keys {
		keys = append(keys, mapScalars(t.Key, key, change))
	}
	for i, item := range v.Items {
		items = append(items, mapScalars(itemType(t, i), item, change))
	}
	if t.Kind == ir.KindMap {
		return mapOf(t, keys, items)
	}
	return ir.Value{Items: items}
}

// ascending is Go's order on the scalars of a type.
func ascending(t *ir.Type) func(a, b ir.Value) int {
	if t.Kind == ir.KindInt && !t.Signed {
		return func(a, b ir.Value) int { return cmp.Compare(uint64(a.Int), uint64(b.Int)) }
	}
	return ir.Compare
}

// domainOf lists scalars as a proof file's scope would.
func domainOf(t *ir.Type, values []ir.Value) ir.Domain {
	values = slices.CompactFunc(slices.SortedFunc(slices.Values(values), ascending(t)), ir.Value.Equal)
	if n := len(values); t.Kind == ir.KindInt && n > 0 && values[n-1].Int-values[0].Int == int64(n-1) {
		return ir.Domain{First: values[0].Int, Count: n}
	}
	return ir.Domain{List: values, Count: len(values)}
}

func sameDomain(a, b ir.Domain) bool {
	return a.First == b.First && a.Count == b.Count && compareAll(a.List, b.List) == 0
}

func valuesIn(d ir.Domain) []ir.Value {
	values := make([]ir.Value, d.Count)
	for i := range values {
		values[i] = d.At(i)
	}
	return values
}

// extremes are the least and the greatest value of an integer type.
func extremes(t *ir.Type) (least, greatest int64) {
	switch {
	case t == ir.SeqLength:
		return 0, maxItems
	case t.Signed:
		return math.MinInt64 >> (64 - t.Bits), math.MaxInt64 >> (64 - t.Bits)
	default:
		return 0, t.Wrap(-1)
	}
}

// around lists a scalar and its neighbours, up to so many on each side.
func around(t *ir.Type, v ir.Value, reach int) []ir.Value {
	near := []ir.Value{v}
	if t.Kind != ir.KindInt {
		return near
	}
	least, greatest := extremes(t)
	for n, i := v.Int, 0; i < reach && n != least; i++ {
		n--
		near = append(near, ir.Value{Int: n})
	}
	for n, i := v.Int, 0; i < reach && n != greatest; i++ {
		n++
		near = append(near, ir.Value{Int: n})
	}
	return near
}
