package ir_test

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/movercheck/movercheck/internal/ir"
)

var (
	text   = &ir.Type{Kind: ir.KindString}
	phase  = &ir.Type{Kind: ir.KindInt, Bits: 8, Constants: []ir.Named{{Name: "Idle"}, {Name: "Busy", Value: number(2)}}}
	pair   = &ir.Type{Kind: ir.KindStruct, Fields: []ir.Member{{Name: "N", Type: ir.Int}, {Name: "S", Type: text}}}
	flags  = &ir.Type{Kind: ir.KindArray, Len: 2, Elem: ir.Bool}
	counts = &ir.Type{Kind: ir.KindMap, Key: ir.Int, Elem: ir.Int}
	queue  = &ir.Type{Kind: ir.KindSeq, Elem: text}
)

func number(n int64) ir.Value          { return ir.Value{Int: n} }
func word(s string) ir.Value           { return ir.Value{Str: s} }
func parts(items ...ir.Value) ir.Value { return ir.Value{Items: items} }

// randomValue draws from few values, so that equal ones turn up.
func randomValue(random *rand.Rand, t *ir.Type) (v ir.Value) {
	switch t.Kind {
	case ir.KindString:
		return word([]string{"", "(", `"`}[random.IntN(3)])
	case ir.KindStruct:
		for _, field := range t.Fields {
			v.Items = append(v.Items, randomValue(random, field.Type))
		}
	case ir.KindMap:
		for range random.IntN(3) {
			v = v.With(t, randomValue(random, t.Key), randomValue(random, t.Elem))
		}
	case ir.KindSeq:
		for range random.IntN(3) {
			v.Items = append(v.Items, randomValue(random, t.Elem))
		}
	default:
		return number(random.Int64N(3) - 1)
	}
	return v
}

func TestCompareIsATotalOrderThatKeysAgreeWith(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for _, typ := range []*ir.Type{ir.Int, pair, counts, queue, {Kind: ir.KindMap, Key: pair, Elem: queue}} {
		values := make([]ir.Value, 60)
		for i := range values {
			values[i] = randomValue(random, typ)
		}
		slices.SortFunc(values, ir.Compare)
		for i, a := range values {
			for _, b := range values[i:] {
				order, same := ir.Compare(a, b), typ.Format(a) == typ.Format(b)
				if order > 0 || order != -ir.Compare(b, a) || a.Equal(b) != same || bytes.Equal(a.AppendKey(nil), b.AppendKey(nil)) != same {
					t.Fatalf("%s and %s have the order %d and the keys %s and %s", typ.Format(a), typ.Format(b), order, a.AppendKey(nil), b.AppendKey(nil))
				}
			}
		}
	}
}

func TestMapIsATotalGoMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	var got ir.Value
	want := map[int64]int64{}
	for range 300 {
		key, item := random.Int64N(5)-2, random.Int64N(3)
		before, shown := got, counts.Format(got)
		got, want[key] = got.With(counts, number(key), number(item)), item
		if counts.Format(before) != shown {
			t.Fatalf("With changed %s in place", shown)
		}
		if !slices.IsSortedFunc(got.Keys, ir.Compare) || slices.ContainsFunc(got.Items, number(0).Equal) {
			t.Fatalf("%s is out of order or holds a zero", counts.Format(got))
		}
		for k := int64(-3); k < 4; k++ {
			if got.Get(counts, number(k)).Int != want[k] {
				t.Fatalf("%s differs from %v at %d", counts.Format(got), want, k)
			}
		}
	}
}

func TestPositions(t *testing.T) {
	zero, yes := ir.Zero(flags), ir.BoolValue(true)
	set := zero.With(flags, number(1), yes)
	if flags.Format(zero) != "[false false]" || flags.Format(set) != "[false true]" || !set.Get(flags, number(1)).Equal(yes) {
		t.Errorf("setting item 1 of %v gives %v", zero, set)
	}
	for _, outside := range []ir.Value{number(-1), number(2)} {
		if !set.With(flags, outside, yes).Equal(set) || set.Get(flags, outside).Equal(yes) {
			t.Errorf("there is an item %d", outside.Int)
		}
	}
}

func TestFormat(t *testing.T) {
	var empty ir.Value
	phases := ir.SetOf(phase)
	for _, c := range []struct {
		typ   *ir.Type
		value ir.Value
		want  string
	}{
		{ir.Int, number(-1), "-1"},
		{intType(64, false), number(-1), "18446744073709551615"},
		{phase, number(2), "Busy"},
		{phase, number(1), "1"},
		{pair, ir.Zero(pair), `{0 ""}`},
		{queue, parts(word("a\n"), word("")), `["a\n" ""]`},
		{counts, empty.With(counts, number(2), number(5)).With(counts, number(1), number(7)), "[1:7 2:5]"},
		{phases, empty.With(phases, number(0), ir.BoolValue(true)), "[Idle]"},
		{phases, empty, "[]"},
	} {
		if got := c.typ.Format(c.value); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

func TestScalars(t *testing.T) {
	typ := &ir.Type{Kind: ir.KindMap, Key: pair, Elem: queue}
	got := map[*ir.Type][]ir.Value{}
	ir.Scalars(typ, ir.Zero(typ).With(typ, parts(number(7), word("key")), parts(word("item"))), func(t *ir.Type, v ir.Value) {
		got[t] = append(got[t], v)
	})
	want := map[*ir.Type][]ir.Value{ir.Int: {number(7)}, text: {word("key"), word("item")}, ir.SeqLength: {number(1)}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
