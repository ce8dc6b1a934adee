package ir_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/movercheck/movercheck/internal/ir"
)

func list(values ...ir.Value) ir.Domain { return ir.Domain{List: values, Count: len(values)} }

func sortedInts(d ir.Domain) []int64 {
	ints := make([]int64, d.Count)
	for i := range ints {
		ints[i] = d.At(i).Int
	}
	slices.Sort(ints)
	return ints
}

func TestDomain(t *testing.T) {
	for _, c := range []struct {
		typ     *ir.Type
		domain  ir.Domain
		want    string
		outside ir.Value
	}{
		{ir.Int, ir.Domain{Exact: true, Count: 3}, "3", number(3)},
		{ir.Int, ir.Domain{First: -1, Count: 3}, "-1..1", number(-2)},
		{phase, ir.Domain{Count: 3}, "0..2", number(math.MinInt64)},
		{phase, list(number(0), number(2)), "[Idle, Busy]", number(1)},
		{text, list(word(""), word("a")), `["", "a"]`, word("b")},
	} {
		if got := c.domain.Format(c.typ); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
		if !c.domain.Has(c.domain.At(0)) || !c.domain.Has(c.domain.At(c.domain.Count-1)) || c.domain.Has(c.outside) {
			t.Errorf("%s lacks one of its ends, or has %v", c.want, c.outside)
		}
	}
}

func TestDomainWith(t *testing.T) {
	for seed := range uint64(50) {
		random := rand.New(rand.NewPCG(seed, 0))
		var domain ir.Domain
		var want []int64
		for range 6 {
			n := random.Int64N(5) - 2
			domain, want = domain.With(number(n)), append(want, n)
		}
		slices.Sort(want)
		if got := sortedInts(domain); !slices.Equal(got, slices.Compact(want)) {
			t.Errorf("seed %d: got %v, want %v", seed, got, want)
		}
	}
	if got := (ir.Domain{}).With(word("")).With(word("a")).With(word("")).Format(text); got != `["", "a"]` {
		t.Errorf("the strings are %s", got)
	}
}

func TestValues(t *testing.T) {
	scope := ir.Scope{ir.Int: {First: -1, Count: 3}, text: list(word(""), word("a"))}
	both := &ir.Type{Kind: ir.KindStruct, Fields: []ir.Member{{Type: pair}, {Type: flags}}}
	for typ, want := range map[*ir.Type]int{ir.Bool: 2, pair: 6, flags: 4, both: 24, phase: 0, {Kind: ir.KindStruct}: 1} {
		values := slices.Collect(scope.Values(typ))
		if scope.Count(typ) != want || !slices.IsSortedFunc(values, ir.Compare) || len(slices.CompactFunc(values, ir.Value.Equal)) != want {
			t.Errorf("want %d ascending values, got %v", want, values)
		}
	}
	if got := scope.Count(&ir.Type{Kind: ir.KindArray, Len: 64, Elem: ir.Bool}); got != math.MaxInt {
		t.Errorf("64 bools have %d values", got)
	}
}

func TestWidened(t *testing.T) {
	for _, c := range []struct {
		name     string
		typ      *ir.Type
		window   ir.Domain
		produced int64
		want     []int64
	}{
		{"window", ir.Int, ir.Domain{Count: 2}, 7, []int64{-1, 0, 1, 2, 6, 7, 8}},
		{"list", ir.Int, list(number(0), number(5)), 0, []int64{-1, 0, 1, 4, 5, 6}},
		{"size", ir.Int, ir.Domain{Exact: true, Count: 2}, 7, []int64{0, 1}},
		{"constants", phase, list(number(0), number(2)), 7, []int64{0, 2, 7}},
		{"ends of uint8", intType(8, false), ir.Domain{Count: 1}, 255, []int64{0, 1, 254, 255}},
		{"ends of int8", intType(8, true), ir.Domain{First: -128, Count: 1}, 127, []int64{-128, -127, 126, 127}},
		{"start of uint64", intType(64, false), ir.Domain{Count: 1}, 0, []int64{0, 1}},
		{"end of int", ir.Int, ir.Domain{Count: 1}, math.MaxInt64, []int64{-1, 0, 1, math.MaxInt64 - 1, math.MaxInt64}},
	} {
		if got := sortedInts(ir.Scope{c.typ: c.window}.Widened(c.typ, []ir.Value{number(c.produced)})); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
	if got := (ir.Scope{text: list(word("a"))}).Widened(text, []ir.Value{word("b")}).Format(text); got != `["a", "b"]` {
		t.Errorf("the strings are %s", got)
	}
}
