package ir

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// Value is an immutable value of any type. Each value has one representation,
// so that equality needs no type.
type Value struct {
	Int   int64   // a Bool as 0 or 1, or an Int
	Str   string  // a String
	Items []Value // the parts of a Struct, Array or Seq; a Map's non-zero entries
	Keys  []Value // a Map's keys, sorted by Compare, in step with Items
}

// BoolValue is b as a Value.
func BoolValue(b bool) Value {
	if b {
		return Value{Int: 1}
	}
	return Value{}
}

// Zero is the zero value of t.
func Zero(t *Type) Value {
	var v Value
	for _, field := range t.Fields {
		v.Items = append(v.Items, Zero(field.Type))
	}
	if t.Kind == KindArray {
		v.Items = slices.Repeat([]Value{Zero(t.Elem)}, t.Len)
	}
	return v
}

// Compare is a total order on the values of one type. It is not Go's <.
func Compare(a, b Value) int {
	if order := cmp.Or(cmp.Compare(a.Int, b.Int), cmp.Compare(a.Str, b.Str)); order != 0 {
		return order
	}
	return cmp.Or(slices.CompareFunc(a.Keys, b.Keys, Compare), slices.CompareFunc(a.Items, b.Items, Compare))
}

// Equal reports whether two values of one type are the same.
func (v Value) Equal(other Value) bool { return Compare(v, other) == 0 }

// Get returns the entry at key of a Map, Array or Seq of type t, or zero if there is none.
func (v Value) Get(t *Type, key Value) Value {
	i, found := int(key.Int), 0 <= key.Int && key.Int < int64(len(v.Items))
	if t.Kind == KindMap {
		i, found = slices.BinarySearchFunc(v.Keys, key, Compare)
	}
	if !found {
		return Zero(t.Elem)
	}
	return v.Items[i]
}

// With returns a copy of v with one entry or field replaced. A position past
// the end changes nothing.
func (v Value) With(t *Type, key, item Value) Value {
	v.Items = slices.Clone(v.Items)
	if t.Kind != KindMap {
		if 0 <= key.Int && key.Int < int64(len(v.Items)) {
			v.Items[key.Int] = item
		}
		return v
	}
	v.Keys = slices.Clone(v.Keys)
	i, found := slices.BinarySearchFunc(v.Keys, key, Compare)
	if found {
		v.Keys, v.Items = slices.Delete(v.Keys, i, i+1), slices.Delete(v.Items, i, i+1)
	}
	if !item.Equal(Zero(t.Elem)) {
		v.Keys, v.Items = slices.Insert(v.Keys, i, key), slices.Insert(v.Items, i, item)
	}
	return v
}

// AppendKey appends bytes that differ whenever the values differ.
func (v Value) AppendKey(key []byte) []byte {
	key = strconv.AppendInt(key, v.Int, 36)
	if v.Str != "" {
		key = strconv.AppendQuote(key, v.Str)
	}
	for _, parts := range [][]Value{v.Keys, v.Items} {
		for _, part := range parts {
			key = part.AppendKey(append(key, '('))
		}
		key = append(key, ')')
	}
	return key
}

// Format writes a value of the type for people.
func (t *Type) Format(v Value) string {
	for _, constant := range t.Constants {
		if constant.Value.Equal(v) {
			return constant.Name
		}
	}
	switch {
	case t.Kind == KindBool:
		return strconv.FormatBool(v.Int != 0)
	case t.Kind == KindInt && t.Signed:
		return strconv.FormatInt(v.Int, 10)
	case t.Kind == KindInt:
		return strconv.FormatUint(uint64(v.Int), 10)
	case t.Kind == KindString:
		return strconv.Quote(v.Str)
	}
	parts := make([]string, len(v.Items))
	for i, item := range v.Items {
		switch {
		case t.Kind == KindStruct:
			parts[i] = t.Fields[i].Type.Format(item)
		case t.IsSet:
			parts[i] = t.Key.Format(v.Keys[i])
		case t.Kind == KindMap:
			parts[i] = t.Key.Format(v.Keys[i]) + ":" + t.Elem.Format(item)
		default:
			parts[i] = t.Elem.Format(item)
		}
	}
	if t.Kind == KindStruct {
		return "{" + strings.Join(parts, " ") + "}"
	}
	return "[" + strings.Join(parts, " ") + "]"
}
