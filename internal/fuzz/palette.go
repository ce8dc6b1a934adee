package fuzz

import (
	"maps"
	"math/rand"
	"slices"
	"strings"

	gofuzz "github.com/google/gofuzz"

	"github.com/movercheck/movercheck/internal/ir"
)

// Each round has a scope of its own, its palette: for each type the window and a few
// values from anywhere. Few values make ties likely, and keep every "for all" and "exists" finite.

const (
	// maxItems bounds the length of a sequence, and the values of one type in a palette.
	maxItems = 300
	// maxBytes bounds the length of a string that is drawn.
	maxBytes = 1 << 16
	// Past so many instances of the premises, further types are seldom widened, and large sets are not made.
	fewInstances, manyInstances = 1 << 7, 1 << 10
	// A window of more values than these is sometimes, or always, thinned out.
	largeWindow, hugeWindow = 8, 64
)

// anchor is a number around which a palette has values. All its types share them, as code converts between types.
type anchor struct {
	number int64
	edge   int // if not 0, the type's least (-1) or greatest (1) value instead
}

func (a anchor) in(t *ir.Type) ir.Value {
	least, greatest := extremes(t)
	switch {
	case t == ir.SeqLength:
		return ir.Value{Int: int64(uint64(a.number) % maxItems)}
	case a.edge < 0:
		return ir.Value{Int: least}
	case a.edge > 0:
		return ir.Value{Int: greatest}
	}
	return ir.Value{Int: t.Wrap(a.number)}
}

// newGenerator sets up gofuzz, on the same source of random numbers as all other draws.
func (f *fuzzer) newGenerator() {
	source := rand.NewSource(0)
	f.random, f.generator = rand.New(source), gofuzz.New().RandSource(source).NilChance(0).Funcs(f.fuzzAnchor, f.fuzzText)
}

func (f *fuzzer) oneIn(n int) bool { return f.random.Intn(n) == 0 }

func oneOf[T any](f *fuzzer, options []T) T { return options[f.random.Intn(len(options))] }

// constant is one of the code's constants of a kind, if it has any.
func (f *fuzzer) constant(kind ir.Kind) (ir.Value, bool) {
	fitting := slices.DeleteFunc(slices.Clone(f.constants), func(c typed) bool { return c.typ.Kind != kind })
	if len(fitting) == 0 || f.without&useConstants != 0 {
		return ir.Value{}, false
	}
	// The checker's own code is full of small numbers, which the windows have anyway.
	a, b := oneOf(f, fitting).value, oneOf(f, fitting).value
	if uint64(a.Int) < uint64(b.Int) {
		return b, true
	}
	return a, true
}

func (f *fuzzer) fuzzAnchor(a *anchor, c gofuzz.Continue) {
	c.Fuzz(&a.number)
	switch kind, boundaries := c.Intn(10), f.without&useBoundaries == 0; {
	case kind < 2:
		if constant, ok := f.constant(ir.KindInt); ok {
			a.number = constant.Int
		}
	case kind < 5 && boundaries:
		a.edge = oneOf(f, []int{-1, 1, 1, 1})
	case kind < 7 && boundaries:
		a.number = oneOf(f, []int64{1, 1, -1}) << oneOf(f, []int{0, 7, 8, 15, 16, 31, 32, 53, 63, c.Intn(64)})
	case kind < 9:
		a.number >>= oneOf(f, []int{60, 58, c.Intn(64)})
	}
}

// text is a string for a palette.
type text string

func (f *fuzzer) fuzzText(t *text, c gofuzz.Continue) {
	s := c.RandString()
	switch constant, ok := f.constant(ir.KindString); c.Intn(6) {
	case 0, 1:
		if ok {
			s = constant.Str
		}
	case 2:
		s = string(rune('a' + c.Intn(26)))
	case 3, 4:
		var length anchor
		c.Fuzz(&length)
		if limit, ok := f.constant(ir.KindInt); ok && c.RandBool() {
			length.number = limit.Int
		}
		if length.number < 1 || length.number > maxBytes {
			length.number = int64(1 + c.Intn(1<<c.Intn(10)))
		}
		s = strings.Repeat("a", int(length.number)+c.Intn(2)-1)
	}
	*t = text(s)
}

// drawPalette starts a round. One in four stays inside the windows.
func (f *fuzzer) drawPalette() {
	f.palette, f.bulk, f.favoured = maps.Clone(f.windows), 0, map[*ir.Type][]ir.Value{}
	var wide []*ir.Type
	for _, t := range f.types {
		if f.palette[t] = domainOf(t, f.fromWindow(t)); f.wide[t] {
			wide = append(wide, t)
		}
	}
	if len(wide) > 0 && !f.oneIn(4) {
		f.random.Shuffle(len(wide), func(i, j int) { wide[i], wide[j] = wide[j], wide[i] })
		f.widen(wide)
		if i := slices.IndexFunc(wide, func(t *ir.Type) bool { return f.sizing[t] }); i >= 0 && f.oneIn(4) {
			f.addInBulk(wide[i])
		}
	}
	f.setScope(f.palette)
}

// widen adds values to the first type, and to most of the others while the premises stay cheap.
func (f *fuzzer) widen(types []*ir.Type) {
	var anchors []anchor
	f.generator.NumElements(1, 2).Fuzz(&anchors)
	for i, t := range types {
		if i == 0 || !f.oneIn(5) && (f.instances(f.palette) < fewInstances || f.oneIn(4)) {
			values := f.fromAnywhere(t, anchors)
			f.palette[t], f.favoured[t] = domainOf(t, append(valuesIn(f.palette[t]), values...)), append(values, values[0], values[0])
		}
	}
}

func (f *fuzzer) addInBulk(t *ir.Type) {
	few := valuesIn(f.palette[t])
	for many := f.inBulk(t); ; many = many[:len(many)/2] {
		if f.palette[t] = domainOf(t, slices.Concat(many, few)); len(many) == 0 || f.instances(f.palette) <= manyInstances {
			return
		}
	}
}

func (f *fuzzer) fromWindow(t *ir.Type) []ir.Value {
	window := f.windows[t]
	if window.Count <= largeWindow || window.Count <= hugeWindow && f.oneIn(2) {
		return valuesIn(window)
	}
	values := append(around(t, window.At(f.random.Intn(window.Count)), 1), window.At(0), window.At(window.Count-1), ir.Value{})
	if constant, ok := f.constant(t.Kind); ok {
		values = append(values, around(t, constant, 1)...)
	}
	return slices.DeleteFunc(values, func(v ir.Value) bool { return !window.Has(v) })
}

func (f *fuzzer) fromAnywhere(t *ir.Type, anchors []anchor) (values []ir.Value) {
	if t.Kind == ir.KindString {
		var s text
		f.generator.Fuzz(&s)
		// Strings that differ only at the end are each other's neighbours.
		return []ir.Value{{Str: string(s)}, {Str: string(s) + oneOf(f, []string{"a", "b", "\x00"})}}
	}
	for _, a := range anchors {
		values = append(values, around(t, a.in(t), 1)...)
	}
	return values
}

// inBulk is enough values of a type for large sets, and sets the size to aim for.
func (f *fuzzer) inBulk(t *ir.Type) (values []ir.Value) {
	f.bulk = 8 + f.random.Intn(64)
	if constant, ok := f.constant(ir.KindInt); ok && 4 < constant.Int && constant.Int < maxItems-2 {
		f.bulk = int(constant.Int)
	}
	if t == ir.SeqLength {
		return around(t, ir.Value{Int: int64(f.bulk)}, 1)
	}
	for i := range f.bulk + 1 {
		if t.Kind == ir.KindString {
			var s string
			f.generator.Fuzz(&s)
			values = append(values, ir.Value{Str: s + string(rune('0'+i))})
		} else {
			values = append(values, ir.Value{Int: t.Wrap(int64(i))})
		}
	}
	return values
}

// replenish follows a Cut. It adds a value to each type that may have run out.
func (f *fuzzer) replenish() {
	const room = 8
	scope := maps.Clone(f.scope)
	for _, t := range f.types {
		if f.wide[t] && f.ranged[t] && scope[t].Count < f.palette[t].Count+room {
			more := around(t, scope[t].At(f.random.Intn(scope[t].Count)), 1)
			if t.Kind == ir.KindString {
				more = f.fromAnywhere(t, nil)[:1]
			}
			scope[t] = domainOf(t, append(valuesIn(scope[t]), more...))
		}
	}
	f.setScope(scope)
}

// grow adds the scalars of a state to the scope, and reports whether the state is allowed.
// It is fits too if each type then has at most so many more values than in the palette.
func (f *fuzzer) grow(state ir.Value, room int) (allowed, fits bool) {
	scope, grown := f.scope, false
	allowed, fits = true, true
	scalars(f.scope, f.stateType, &state, func(t *ir.Type, v ir.Value) {
		switch domain := scope[t]; {
		case domain.Has(v):
		case !f.allows(t, v):
			allowed = false
		case domain.Count >= f.palette[t].Count+room:
			fits = false
		default:
			if !grown {
				scope, grown = maps.Clone(scope), true
			}
			scope[t] = domainOf(t, append(valuesIn(domain), v))
		}
	})
	if grown && allowed && fits {
		f.setScope(scope)
	}
	return allowed, allowed && fits
}
