package fuzz

import (
	"context"
	"iter"
	"math/bits"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/ir"
)

// Shrinking stops after so many tries, or so much work.
const (
	maxShrinks  = 20_000
	shrinksWork = 1 << 26
)

// cost orders counterexamples: fewer steps, then fewer values outside the windows, fewer that are not zero, and smaller ones.
type cost [5]uint64

func (f *fuzzer) costOf(t *trial) (c cost) {
	c[0] = uint64(len(t.segments) + len(t.moves))
	outside := map[hash]bool{}
	t.inputs(f.stateType, func(typ *ir.Type, v *ir.Value) {
		ir.Scalars(typ, *v, func(part *ir.Type, scalar ir.Value) {
			if !f.windows.Domain(part).Has(scalar) {
				outside[hash(0).text(part.Name).value(&scalar)] = true
			}
			size := magnitude(part, scalar)
			var carry uint64
			c[4], carry = bits.Add64(c[4], size, uint64(bit(part.Signed && scalar.Int < 0)))
			c[2], c[3] = c[2]+min(size, 1), c[3]+carry
		})
	})
	c[1] = uint64(len(outside))
	return c
}

func magnitude(t *ir.Type, v ir.Value) uint64 {
	if t.Signed && v.Int < 0 {
		return -uint64(v.Int)
	}
	size := uint64(v.Int) + uint64(len(v.Str))<<24
	for i := range len(v.Str) {
		size += uint64(v.Str[i] - 'a')
	}
	return size
}

type shrinker struct {
	*fuzzer
	ctx   context.Context
	best  proven
	cost  cost
	tries int
	limit int // on the fuzzer's work
}

// shrink makes a confirmed failure as plain as it can.
func (f *fuzzer) shrink(ctx context.Context, p proven) proven {
	s := &shrinker{fuzzer: f, ctx: ctx, best: p, cost: f.costOf(p.trial), limit: f.work + shrinksWork}
	for {
		before := s.cost
		s.dropSteps()
		s.simplifyInputs(true)
		s.renameScalars()
		s.simplifyInputs(false)
		if s.cost == before {
			return s.best
		}
	}
}

func (s *shrinker) tired() bool {
	return s.tries > maxShrinks || s.work > s.limit || s.ctx.Err() != nil
}

// try keeps an edited copy of the best trial if it fails too, and is plainer.
func (s *shrinker) try(edit func(*trial)) bool {
	if s.tries++; s.tired() {
		return false
	}
	t := s.best.clone()
	edit(t)
	p, fails := s.reproduce(t)
	if !fails {
		return false
	}
	c := s.costOf(p.trial)
	if slices.Compare(c[:], s.cost[:]) >= 0 || !s.confirm(p) {
		return false
	}
	s.best, s.cost = p, c
	return true
}

func (s *shrinker) dropSteps() {
	for size := len(s.best.moves) - 1; size > 0; size = max(size/2, min(size-1, 4)) {
		for i := 1; i+size <= len(s.best.moves); {
			if !s.try(func(t *trial) { t.moves = slices.Delete(t.moves, i, i+size) }) {
				i++
			}
		}
	}
	for size := len(s.best.segments) - 1; size > 0; size /= 2 {
		for i := 0; i+size < len(s.best.segments); {
			if !s.try(func(t *trial) { t.dropSegments(i, i+size) }) {
				i++
			}
		}
	}
	// Of the pauses that remain, the plainest is one in which nothing happens.
	for i := 1; i < len(s.best.segments); i++ {
		if !s.try(func(t *trial) { t.segments = t.segments[:i] }) && !s.try(func(t *trial) { t.segments[i].state = t.segments[i-1].state }) {
			s.try(func(t *trial) { t.segments[i-1].state = t.segments[i].state })
		}
	}
}

// input is the trial's input with a number, or nil.
func (s *shrinker) input(t *trial, number int) (typ *ir.Type, v *ir.Value) {
	t.inputs(s.stateType, func(inputType *ir.Type, input *ir.Value) {
		if number--; number == -1 {
			typ, v = inputType, input
		}
	})
	return typ, v
}

// simplifyInputs changes one part of one input at a time. If coarse, it only takes parts away.
func (s *shrinker) simplifyInputs(coarse bool) {
	for number := 0; !s.tired(); number++ {
		// After a success the value is another, so its variants are listed afresh, from about where they were.
		for tried, again := 0, true; again; {
			typ, v := s.input(s.best.trial, number)
			if v == nil {
				return
			}
			skip := tried
			again = false
			for variant := range s.simpler(typ, *v, coarse) {
				if skip--; skip >= 0 {
					continue
				}
				if again = s.try(func(t *trial) { _, input := s.input(t, number); *input = variant }); again || s.tired() {
					break
				}
				tried++
			}
		}
	}
}

// simpler yields values that differ from v in one part, the boldest first.
func (s *shrinker) simpler(t *ir.Type, v ir.Value, coarse bool) iter.Seq[ir.Value] {
	return func(yield func(ir.Value) bool) {
		if plain := s.plainest(t); v.Equal(plain) || !yield(plain) {
			return
		}
		variants := smallerCollections(t, v)
		if t.Scalar() && !coarse {
			variants = s.simplerScalars(t, v)
		}
		for _, variant := range variants {
			if !yield(variant) {
				return
			}
		}
		for i, item := range v.Items {
			key := ir.Value{Int: int64(i)}
			if t.Kind == ir.KindMap {
				key = v.Keys[i]
			}
			for variant := range s.simpler(itemType(t, i), item, coarse) {
				if !yield(v.With(t, key, variant)) {
					return
				}
			}
		}
		for i := 0; i < len(v.Keys) && !coarse; i++ {
			for key := range s.simpler(t.Key, v.Keys[i], coarse) {
				if !yield(v.With(t, v.Keys[i], ir.Zero(t.Elem)).With(t, key, v.Items[i])) {
					return
				}
			}
		}
	}
}

// smallerCollections leaves out a half of a map or a sequence, then a quarter, down to single items.
func smallerCollections(t *ir.Type, v ir.Value) (variants []ir.Value) {
	for size := len(v.Items) / 2; size > 0 && (t.Kind == ir.KindSeq || t.Kind == ir.KindMap && size > 1); size /= 2 {
		for i := 0; i+size <= len(v.Items); i += size {
			variant := ir.Value{Items: slices.Delete(slices.Clone(v.Items), i, i+size)}
			if t.Kind == ir.KindMap {
				variant.Keys = slices.Delete(slices.Clone(v.Keys), i, i+size)
			}
			variants = append(variants, variant)
		}
	}
	return variants
}

// simplerScalars lists the first values of the window, small ones, then values ever closer to v.
func (s *shrinker) simplerScalars(t *ir.Type, v ir.Value) (variants []ir.Value) {
	window := s.windows.Domain(t)
	for i := range min(window.Count, fewValues) {
		if plain := window.At(i); !window.Has(v) || magnitude(t, plain) < magnitude(t, v) {
			variants = append(variants, plain)
		}
	}
	if window.Count <= fewValues && window.Has(v) {
		return variants
	}
	if t.Kind == ir.KindString {
		for cut := len(v.Str); cut > 0; cut /= 2 {
			variants = append(variants, ir.Value{Str: strings.Repeat("a", len(v.Str)-cut/2)}, ir.Value{Str: v.Str[:len(v.Str)-cut]}, ir.Value{Str: v.Str[cut:]})
		}
		return append(variants, ir.Value{Str: "b"}, ir.Value{Str: "c"})
	}
	for _, small := range around(t, ir.Value{}, fewValues/2) {
		if magnitude(t, small) < magnitude(t, v) && !window.Has(small) {
			variants = append(variants, small)
		}
	}
	if t.Signed && v.Int < 0 {
		variants = append(variants, ir.Value{Int: t.Wrap(-v.Int)})
	}
	for _, step := range stepsToZero(t, v) {
		variants = append(variants, ir.Value{Int: v.Int - step})
	}
	return variants
}

// stepsToZero lists an integer, its half, and so on.
func stepsToZero(t *ir.Type, v ir.Value) (steps []int64) {
	for size := magnitude(t, v); size > 0; size /= 2 {
		if t.Signed && v.Int < 0 {
			steps = append(steps, -int64(size))
		} else {
			steps = append(steps, int64(size))
		}
	}
	return steps
}

// renameScalars changes a scalar in all its places at once, and moves runs of neighbours together, so that ties survive.
func (s *shrinker) renameScalars() {
	for i := 0; !s.tired(); i++ {
		all := s.distinctScalars()
		if i >= len(all) {
			return
		}
		if s.renameScalar(all[i], all) {
			i--
		}
	}
}

func (s *shrinker) distinctScalars() (all []typed) {
	s.best.inputs(s.stateType, func(typ *ir.Type, v *ir.Value) {
		ir.Scalars(typ, *v, func(t *ir.Type, scalar ir.Value) {
			known := func(other typed) bool { return other.typ == t && other.value.Equal(scalar) }
			if t.Kind != ir.KindBool && t != ir.SeqLength && !scalar.Equal(ir.Value{}) && !slices.ContainsFunc(all, known) {
				all = append(all, typed{t, scalar})
			}
		})
	})
	return all
}

func (s *shrinker) renameScalar(old typed, all []typed) bool {
	const near = 4
	isNear := func(t *ir.Type, v ir.Value) bool {
		return t.Kind == ir.KindInt && s.wide[t] && !s.windows[t].Has(v) && uint64(v.Int-old.value.Int+near) <= 2*near
	}
	hasNeighbours := slices.ContainsFunc(all, func(other typed) bool {
		return isNear(other.typ, other.value) && (other.typ != old.typ || other.value.Int != old.value.Int)
	})
	for _, now := range s.simplerScalars(old.typ, old.value) {
		swap := func(t *ir.Type, v ir.Value) ir.Value {
			switch {
			case t == old.typ && v.Equal(old.value):
				return now
			case t == old.typ && v.Equal(now) && s.windows[t].Exact:
				return old.value
			}
			return v
		}
		shift := func(t *ir.Type, v ir.Value) ir.Value {
			if isNear(t, v) {
				v.Int = t.Wrap(v.Int - old.value.Int + now.Int)
			}
			return v
		}
		if s.tryEverywhere(swap) || old.typ.Kind == ir.KindInt && hasNeighbours && s.tryEverywhere(shift) {
			return true
		}
	}
	return false
}

func (s *shrinker) tryEverywhere(change func(*ir.Type, ir.Value) ir.Value) bool {
	return s.try(func(t *trial) {
		t.inputs(s.stateType, func(typ *ir.Type, v *ir.Value) { *v = mapScalars(typ, *v, change) })
		for i, m := range t.moves {
			if m.lands {
				t.moves[i].task.args = mapScalars(tupleOf(m.task.fn.Params), ir.Value{Items: m.task.args}, change).Items
			}
		}
	})
}
