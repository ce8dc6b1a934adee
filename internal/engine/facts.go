package engine

import (
	encoding "encoding/binary"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// factSets numbers the sets of facts that a walk meets. Set 0 is empty.
type factSets struct {
	account *account
	sets    [][]*constraint
	claims  []*ir.Func
	byKey   map[string]int64 // a set's members, in order
	steps   map[string]int64 // a set and one more fact
	key     []byte
}

func newFactSets(a *account) *factSets {
	return &factSets{account: a, sets: [][]*constraint{nil}, byKey: map[string]int64{}, steps: map[string]int64{}}
}

func (f *factSets) appendFact(key []byte, claim *ir.Func, args []int64) []byte {
	if !slices.Contains(f.claims, claim) {
		f.claims = append(f.claims, claim)
	}
	return appendWords(encoding.AppendUvarint(key, uint64(slices.Index(f.claims, claim))), args)
}

func (f *factSets) with(set int64, claim *ir.Func, args []int64) int64 {
	f.key = f.appendFact(encoding.AppendVarint(f.key[:0], set), claim, args)
	if next, ok := f.steps[string(f.key)]; ok {
		return next
	}
	order := func(a, b *constraint) int {
		return slices.Compare(f.appendFact(nil, a.claim, a.args), f.appendFact(nil, b.claim, b.args))
	}
	fact, members := &constraint{claim, slices.Clone(args)}, f.sets[set]
	if at, known := slices.BinarySearchFunc(members, fact, order); !known {
		members = slices.Insert(slices.Clone(members), at, fact)
	}
	var key []byte
	for _, member := range members {
		key = f.appendFact(key, member.claim, member.args)
	}
	f.account.reserve(3*entryOverhead + 8*(len(members)+len(args)) + len(key))
	next, ok := f.byKey[string(key)]
	if !ok {
		next = int64(len(f.sets))
		f.byKey[string(key)], f.sets = next, append(f.sets, members)
	}
	f.steps[string(f.key)] = next
	return next
}
