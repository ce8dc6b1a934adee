package engine

import "math/bits"

type bitset []uint64

func newBitset(size int) bitset { return make(bitset, (size+63)/64) }

func (b bitset) add(i int)      { b[i/64] |= 1 << (i % 64) }
func (b bitset) remove(i int)   { b[i/64] &^= 1 << (i % 64) }
func (b bitset) has(i int) bool { return b[i/64]&(1<<(i%64)) != 0 }

func (b bitset) hasAny(members []int) bool {
	for _, i := range members {
		if b.has(i) {
			return true
		}
	}
	return false
}

// addAll reports whether anything was new.
func (b bitset) addAll(other bitset) bool {
	grew := false
	for i, word := range other {
		grew = grew || word&^b[i] != 0
		b[i] |= word
	}
	return grew
}

// from lists the members from first on.
func (b bitset) from(first int) []int {
	var members []int
	for i, word := range b {
		for ; word != 0; word &= word - 1 {
			if member := i*64 + bits.TrailingZeros64(word); member >= first {
				members = append(members, member)
			}
		}
	}
	return members
}
