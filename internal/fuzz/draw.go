package fuzz

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// draw is a random value of a type. Often it, or a part of it, is one that the run already holds.
func (f *fuzzer) draw(t *ir.Type) ir.Value {
	if t.Kind != ir.KindBool && f.oneIn(2) {
		if v, ok := f.reuse(t); ok && f.admits(f.scope, t, &v) {
			if !t.Scalar() && f.oneIn(5) {
				return f.mutate(t, v)
			}
			return v
		}
	}
	return f.invent(t)
}

func (f *fuzzer) invent(t *ir.Type) ir.Value {
	n := len(t.Fields) + t.Len
	switch t.Kind {
	case ir.KindStruct, ir.KindArray:
	case ir.KindSeq:
		n = int(f.invent(ir.SeqLength).Int)
	case ir.KindMap:
		return f.inventMap(t)
	default:
		if favoured := f.favoured[t]; favoured != nil && f.oneIn(2) {
			return oneOf(f, favoured)
		}
		domain := f.scope.Domain(t)
		return domain.At(f.random.Intn(domain.Count))
	}
	f.fuel -= n
	items := make([]ir.Value, n)
	for i := range items {
		items[i] = f.draw(itemType(t, i))
	}
	return ir.Value{Items: items}
}

func (f *fuzzer) inventMap(t *ir.Type) ir.Value {
	const fewKeys = 16
	count, zero := f.scope.Count(t.Key), ir.Zero(t.Elem)
	var keys []ir.Value
	switch {
	case count <= maxListed && !f.admits(f.scope, t.Elem, &zero):
		keys, _ = f.all(t.Key)
	case count <= fewKeys:
		keys = f.someKeys(t.Key, f.random.Intn(count+1))
	case f.bulk > 0 && f.oneIn(2):
		keys = f.someKeys(t.Key, min(count, f.bulk+f.random.Intn(3)-1))
	case count <= maxItems && f.oneIn(8):
		keys = f.someKeys(t.Key, f.random.Intn(count+1))
	default:
		for range f.random.Intn(4) {
			keys = append(keys, f.draw(t.Key))
		}
	}
	f.fuel -= len(keys)
	items := make([]ir.Value, len(keys))
	for i := range items {
		items[i] = f.drawEntry(t)
	}
	return mapOf(t, keys, items)
}

func (f *fuzzer) drawEntry(t *ir.Type) ir.Value {
	if t.Elem.Kind == ir.KindBool {
		return ir.BoolValue(true)
	}
	return f.draw(t.Elem)
}

// someKeys is n values of a type, all different unless the type has very many.
func (f *fuzzer) someKeys(t *ir.Type, n int) []ir.Value {
	keys := make([]ir.Value, n)
	if count := f.scope.Count(t); count <= 4*maxItems {
		for i, rank := range f.random.Perm(count)[:n] {
			keys[i] = f.scope.Nth(t, rank)
		}
		return keys
	}
	for i := range keys {
		keys[i] = f.invent(t)
	}
	return keys
}

// reuse finds a value of a type in the state, in what the run has computed, or in another state of the round.
// It would rather not have zero, which most places hold.
func (f *fuzzer) reuse(t *ir.Type) (ir.Value, bool) {
	const tries = 6
	for try := 0; try < tries && f.without&useTies == 0; try++ {
		var from slot
		switch where := f.random.Intn(8); {
		case where < 4 && len(f.fields) > 0:
			from = *oneOf(f, f.fields)
		case where < 5 && len(f.picks) > 0:
			earlier := oneOf(f, f.picks)
			from = slot{Value: earlier.value, typ: earlier.site.Var.Type}
		case where < 6 && len(f.words) > 0 && isWord(t):
			from = *oneOf(f, f.words).slot
		case where < 7 && len(f.trail) > 0:
			from = *oneOf(f, f.trail).slot
		case len(f.legal) > 0:
			from = slot{Value: oneOf(f, f.legal), typ: f.stateType}
		}
		if v, ok := f.inside(from.typ, from.Value, t); ok && (try >= tries/2 || !isZero(&v) || f.oneIn(4)) {
			return v, true
		}
	}
	return ir.Value{}, false
}

// inside is a random part of v that has the wanted type.
func (f *fuzzer) inside(t *ir.Type, v ir.Value, wanted *ir.Type) (ir.Value, bool) {
	switch {
	case t == wanted || t == f.stateType && slices.Equal(t.Fields, wanted.Fields) && wanted.Kind == ir.KindStruct:
		return v, true
	case t == nil || len(v.Items) == 0 || !t.Contains(wanted):
		return v, false
	}
	i := f.random.Intn(len(v.Items))
	if t.Kind == ir.KindMap && t.Key.Contains(wanted) && (!t.Elem.Contains(wanted) || f.oneIn(2)) {
		return f.inside(t.Key, v.Keys[i], wanted)
	}
	for !itemType(t, i).Contains(wanted) {
		i = (i + 1) % len(v.Items)
	}
	return f.inside(itemType(t, i), v.Items[i], wanted)
}

// mutate changes one part of a value.
func (f *fuzzer) mutate(t *ir.Type, v ir.Value) ir.Value {
	switch {
	case t.Kind == ir.KindBool:
		return ir.Value{Int: v.Int ^ 1}
	case t.Kind == ir.KindInt && f.oneIn(3):
		if next := oneOf(f, around(t, v, 1)); f.allows(t, next) {
			return next
		}
		return v
	case t.Kind == ir.KindMap && !f.oneIn(8):
		return f.mutateMap(t, v)
	case t.Kind == ir.KindSeq && f.oneIn(3):
		items := slices.Insert(slices.Clone(v.Items), f.random.Intn(len(v.Items)+1), f.draw(t.Elem))
		if f.allows(ir.SeqLength, ir.Value{Int: int64(len(items))}) {
			return ir.Value{Items: items}
		}
		return v
	case t.Kind == ir.KindMap || len(v.Items) == 0 || t != f.stateType && f.oneIn(3):
		return f.draw(t)
	}
	i := f.random.Intn(len(v.Items))
	return v.With(t, ir.Value{Int: int64(i)}, f.mutate(itemType(t, i), v.Items[i]))
}

func (f *fuzzer) mutateMap(t *ir.Type, v ir.Value) ir.Value {
	if len(v.Keys) == 0 || f.oneIn(3) {
		return v.With(t, f.draw(t.Key), f.drawEntry(t))
	}
	i, zero := f.random.Intn(len(v.Keys)), ir.Zero(t.Elem)
	switch way := f.random.Intn(4); {
	case way == 0 && f.admits(f.scope, t.Elem, &zero):
		return v.With(t, v.Keys[i], zero)
	case way == 1 || t.IsSet:
		return v.With(t, f.mutate(t.Key, v.Keys[i]), v.Items[i]) // a near twin
	default:
		return v.With(t, v.Keys[i], f.mutate(t.Elem, v.Items[i]))
	}
}

// rename puts another scalar in every place where a value has one of its own. That keeps the ties, and so most invariants.
func (f *fuzzer) rename(t *ir.Type, v ir.Value) ir.Value {
	if len(f.types) == 0 {
		return v
	}
	renamed := oneOf(f, f.types)
	old, ok := f.inside(t, v, renamed)
	for try := 0; try < 4 && (!ok || isZero(&old)); try++ {
		old, ok = f.inside(t, v, renamed)
	}
	if !ok {
		return v
	}
	now := f.invent(renamed)
	return mapScalars(t, v, func(part *ir.Type, scalar ir.Value) ir.Value {
		if part == renamed && scalar.Equal(old) {
			return now
		}
		return scalar
	})
}
