package ir

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"
)

// SeqLength is the scope's name for the number of items in a sequence.
var SeqLength = &Type{Kind: KindInt, Name: "len", Bits: 64, Signed: true}

// Domain is the values that a scope gives one scalar type. Those of a proof are in ascending order.
type Domain struct {
	Exact bool    // a size: the type has no other values
	First int64   // with Count, a run of integers
	Count int     // how many values there are
	List  []Value // if not nil, the values one by one
}

// At returns value i.
func (d Domain) At(i int) Value {
	if d.List != nil {
		return d.List[i]
	}
	return Value{Int: d.First + int64(i)}
}

// Has reports whether v is one of the values.
func (d Domain) Has(v Value) bool {
	if d.List != nil {
		return slices.ContainsFunc(d.List, v.Equal)
	}
	return v.Str == "" && uint64(v.Int-d.First) < uint64(d.Count)
}

// Format writes the domain as a proof file would.
func (d Domain) Format(t *Type) string {
	plain := Type{Kind: t.Kind, Signed: t.Signed}
	switch {
	case d.Exact:
		return fmt.Sprint(d.Count)
	case d.List == nil:
		return plain.Format(d.At(0)) + ".." + plain.Format(d.At(d.Count-1))
	}
	items := make([]string, len(d.List))
	for i, v := range d.List {
		items[i] = t.Format(v)
	}
	return "[" + strings.Join(items, ", ") + "]"
}

// Scope gives scalar types their values.
type Scope map[*Type]Domain

// Domain returns the values of a scalar type. Count is 0 if the scope has none.
func (s Scope) Domain(t *Type) Domain {
	if t.Kind == KindBool {
		return Domain{Exact: true, Count: 2}
	}
	return s[t]
}

// Has reports whether every scalar that v holds lies in the scope.
func (s Scope) Has(t *Type, v Value) bool {
	within := true
	Scalars(t, v, func(part *Type, scalar Value) { within = within && s.Domain(part).Has(scalar) })
	return within
}

// Count is how many values Values yields, or math.MaxInt if they are more than that.
func (s Scope) Count(t *Type) int {
	count := 1
	if t.Scalar() {
		return s.Domain(t).Count
	}
	for _, part := range partTypes(t) {
		n := s.Count(part)
		if n != 0 && count > math.MaxInt/n {
			return math.MaxInt
		}
		count *= n
	}
	return count
}

func partTypes(t *Type) []*Type {
	if t.Kind == KindArray {
		return slices.Repeat([]*Type{t.Elem}, t.Len)
	}
	parts := make([]*Type, len(t.Fields))
	for i, field := range t.Fields {
		parts[i] = field.Type
	}
	return parts
}

// Values yields every value of a type that has no Map or Seq in it.
func (s Scope) Values(t *Type) iter.Seq[Value] {
	return func(yield func(Value) bool) {
		for i := range s.Count(t) {
			if !yield(s.Nth(t, i)) {
				return
			}
		}
	}
}

// Nth is value i of Values.
func (s Scope) Nth(t *Type, i int) Value {
	if t.Scalar() {
		return s.Domain(t).At(i)
	}
	parts := partTypes(t)
	items := make([]Value, len(parts))
	for j, part := range slices.Backward(parts) {
		n := s.Count(part)
		items[j], i = s.Nth(part, i%n), i/n
	}
	return Value{Items: items}
}

// Scalars visits every scalar in v, with the keys of its maps and the lengths of its sequences.
func Scalars(t *Type, v Value, visit func(*Type, Value)) {
	if t.Scalar() {
		visit(t, v)
		return
	}
	if t.Kind == KindSeq {
		visit(SeqLength, Value{Int: int64(len(v.Items))})
	}
	for _, key := range v.Keys {
		Scalars(t.Key, key, visit)
	}
	for i, item := range v.Items {
		if t.Kind == KindStruct {
			Scalars(t.Fields[i].Type, item, visit)
		} else {
			Scalars(t.Elem, item, visit)
		}
	}
}

// neighbours returns v and, for an Int, the values next to it that the type has.
func neighbours(t *Type, v Value) []Value {
	near := []Value{v}
	if t.Kind != KindInt {
		return near
	}
	for _, step := range []int64{-1, 1} {
		next := v.Int + step
		wrapped := t.Signed && (next < v.Int) != (step < 0) || !t.Signed && (uint64(next) < uint64(v.Int)) != (step < 0)
		if !wrapped && t.Wrap(next) == next {
			near = append(near, Value{Int: next})
		}
	}
	return near
}

// Widened is the range of a choice that has to match another run: the window,
// the values that the other run produced, and the neighbours of both. A type
// that has a size, or that lists its constants, has no neighbours to offer.
func (s Scope) Widened(t *Type, produced []Value) Domain {
	window := s.Domain(t)
	if window.Exact {
		return window
	}
	seeds := slices.Concat(produced, window.List, []Value{window.At(0), window.At(window.Count - 1)})
	var extra []Value
	for _, seed := range seeds {
		if window.List != nil && len(t.Constants) > 0 {
			extra = append(extra, seed)
		} else {
			extra = append(extra, neighbours(t, seed)...)
		}
	}
	for _, v := range extra {
		window = window.With(v)
	}
	return window
}

// With returns the domain with v in it.
func (d Domain) With(v Value) Domain {
	switch {
	case d.Has(v):
		return d
	case d.Count == 0 && v.Str == "":
		return Domain{First: v.Int, Count: 1}
	case d.List == nil && d.Count > 0 && v.Int == d.First-1:
		return Domain{First: v.Int, Count: d.Count + 1}
	case d.List == nil && d.Count > 0 && v.Int == d.First+int64(d.Count):
		return Domain{First: d.First, Count: d.Count + 1}
	}
	list := make([]Value, d.Count, d.Count+1)
	for i := range list {
		list[i] = d.At(i)
	}
	return Domain{List: append(list, v), Count: d.Count + 1}
}
