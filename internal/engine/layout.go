package engine

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// The slots that come before the state's.
const (
	slotLaps    = iota // laps of loops on this path
	slotPending        // a search's pending tasks
	slotMonitor        // a search's monitor
	firstStateSlot
)

// maxLeaves bounds the scalars in one value.
const maxLeaves = 1 << 18

// layout spreads values over scalars, which it calls leaves.
//
// A map has one entry for each key that there is room for, then a spill entry
// that stands for all other keys and stays zero. A sequence is its length, then
// as many items as there is room for.
type layout struct {
	world obligation.World
	wide  ir.Scope // the scope, and the values outside it that there is room for
	// covered is the part of wide that Cover has named.
	covered ir.Scope
	words   *words

	leafCache  map[*ir.Type][]leaf
	domains    map[domainKey]*domain
	state      []leaf
	fieldNodes map[*ir.Var][]*node // shared by all programs, so that each costs only what it uses
}

type leaf struct {
	typ     *ir.Type
	outside bool     // it lies under a key or at an index outside the window, so it starts at zero
	spill   bool     // it lies in a spill entry
	padded  bool     // it is an item of a sequence, and zero past the end
	keys    outgrown // the parts of those keys that lie outside the window
}

type domainKey struct {
	typ   *ir.Type
	reach ir.Range
}

func newLayout(world obligation.World, wide, covered ir.Scope) *layout {
	return &layout{
		world: world, wide: wide, covered: covered, words: newWords(),
		leafCache: map[*ir.Type][]leaf{}, domains: map[domainKey]*domain{},
	}
}

// stateLeaves lays out the fields, from firstStateSlot on.
func (l *layout) stateLeaves() []leaf {
	if l.state == nil {
		for _, field := range l.world.Fields {
			l.state = append(l.state, l.leaves(field.Type)...)
		}
	}
	return l.state
}

func (l *layout) stateEnd() int { return firstStateSlot + len(l.stateLeaves()) }

// fieldAt is the field that a slot of the state belongs to.
func (l *layout) fieldAt(slot int) *ir.Var {
	for _, field := range l.world.Fields {
		if slot -= l.size(field.Type); slot < firstStateSlot {
			return field
		}
	}
	return nil
}

func (l *layout) domain(t *ir.Type, reach ir.Range) *domain {
	key := domainKey{t, reach}
	if l.domains[key] == nil {
		scope := [...]ir.Scope{ir.Window: l.world.Scope, ir.Keys: l.wide, ir.Covered: l.covered}[reach]
		l.domains[key] = l.words.domain(scope.Domain(t))
		l.domains[key].id = int64(len(l.domains))
	}
	return l.domains[key]
}

// capacity is how many items a sequence has room for.
func (l *layout) capacity() int {
	lengths, most := l.wide.Domain(ir.SeqLength), 0
	for i := range min(lengths.Count, maxLeaves+1) {
		most = max(most, int(lengths.At(i).Int))
	}
	return most
}

func (l *layout) leaves(t *ir.Type) []leaf {
	if cached, ok := l.leafCache[t]; ok {
		return cached
	}
	var all []leaf
	parts := 0
	add := func(part *ir.Type, as leaf) {
		if parts++; max(len(all), parts) > maxLeaves {
			panic(giveUp("a value of type " + t.Name + " has too many cells"))
		}
		for _, f := range l.leaves(part) {
			all = append(all, leaf{f.typ, f.outside || as.outside, f.spill || as.spill, f.padded || as.padded, slices.Concat(as.keys, f.keys)})
		}
	}
	switch t.Kind {
	case ir.KindStruct:
		for _, field := range t.Fields {
			add(field.Type, leaf{})
		}
	case ir.KindArray:
		for range t.Len {
			add(t.Elem, leaf{})
		}
	case ir.KindMap:
		for key := range l.wide.Values(t.Key) {
			parts := outside(l.world.Scope, t.Key, key)
			add(t.Elem, leaf{outside: parts != nil, keys: parts})
		}
		add(t.Elem, leaf{outside: true, spill: true})
	case ir.KindSeq:
		all = []leaf{{typ: ir.SeqLength}}
		for i := range l.capacity() {
			add(t.Elem, leaf{outside: !l.inWindow(ir.SeqLength, ir.Value{Int: int64(i + 1)}), padded: true})
		}
	default:
		all = []leaf{{typ: t}}
	}
	l.leafCache[t] = all
	return all
}

func (l *layout) size(t *ir.Type) int { return len(l.leaves(t)) }

func (l *layout) inWindow(t *ir.Type, v ir.Value) bool {
	return len(outside(l.world.Scope, t, v)) == 0
}

// outside lists the scalars of v that a scope lacks.
func outside(scope ir.Scope, t *ir.Type, v ir.Value) outgrown {
	var missing outgrown
	ir.Scalars(t, v, func(part *ir.Type, scalar ir.Value) {
		if part.Kind != ir.KindFacts && !scope.Domain(part).Has(scalar) {
			missing = append(missing, typedValue{typ: part, value: scalar})
		}
	})
	return missing
}

// encode appends the leaves of v.
func (l *layout) encode(out []int64, t *ir.Type, v ir.Value) []int64 {
	end := len(out) + l.size(t)
	switch t.Kind {
	case ir.KindStruct:
		for i, field := range t.Fields {
			out = l.encode(out, field.Type, v.Items[i])
		}
	case ir.KindMap:
		for _, key := range v.Keys {
			if missing := outside(l.wide, t.Key, key); missing != nil {
				panic(missing)
			}
		}
		for key := range l.wide.Values(t.Key) {
			out = l.encode(out, t.Elem, v.Get(t, key))
		}
	case ir.KindArray, ir.KindSeq:
		if t.Kind == ir.KindSeq {
			if len(v.Items) > l.capacity() {
				panic(outgrown{{typ: ir.SeqLength, value: ir.Value{Int: int64(len(v.Items))}}})
			}
			out = append(out, int64(len(v.Items)))
		}
		for _, item := range v.Items {
			out = l.encode(out, t.Elem, item)
		}
	default:
		out = append(out, l.words.encode(v))
	}
	return append(out, make([]int64, end-len(out))...)
}

// decode reads one value from the front of in, and returns the rest. It only
// reads the layout, so that the workers of a search may call it.
func (l *layout) decode(t *ir.Type, in []int64) (ir.Value, []int64) {
	var v, item ir.Value
	switch t.Kind {
	case ir.KindStruct:
		for _, field := range t.Fields {
			item, in = l.decode(field.Type, in)
			v.Items = append(v.Items, item)
		}
	case ir.KindArray:
		for range t.Len {
			item, in = l.decode(t.Elem, in)
			v.Items = append(v.Items, item)
		}
	case ir.KindSeq:
		length, rest := in[0], in[1:]
		for range l.capacity() {
			item, rest = l.decode(t.Elem, rest)
			v.Items = append(v.Items, item)
		}
		v.Items, in = slices.Clip(v.Items[:length]), rest
	case ir.KindMap:
		for key := range l.wide.Values(t.Key) {
			if item, in = l.decode(t.Elem, in); !item.Equal(ir.Zero(t.Elem)) {
				v = v.With(t, key, item)
			}
		}
		_, in = l.decode(t.Elem, in)
	default:
		return l.words.decode(t, in[0]), in[1:]
	}
	return v, in
}

func (l *layout) decodeAll(types []*ir.Type, in []int64) []ir.Value {
	values := make([]ir.Value, len(types))
	for i, t := range types {
		values[i], in = l.decode(t, in)
	}
	return values
}

func typesOf(vars []*ir.Var) []*ir.Type { return typesOfExprs(ir.ReadAll(vars)) }

func typesOfExprs(exprs []ir.Expr) []*ir.Type {
	types := make([]*ir.Type, len(exprs))
	for i, e := range exprs {
		types[i] = e.Type()
	}
	return types
}
