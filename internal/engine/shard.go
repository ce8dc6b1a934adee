package engine

import (
	"math/bits"
	"slices"
)

// shard is the visited states whose hashes agree in a few bits, in open addressing.
// It holds whole states, so two that differ are never taken for one.
//
// A state of one word is its own entry, and its own handle. A wider one lies in a list. Its entry is
// the high half of its hash and its place there plus one, and its handle the shard's id and that place.
type shard struct {
	account *account
	id      uint64
	entries block
	shift   uint // of a hash, to give the first entry to try
	count   int
	hasZero bool  // the one-word state that looks like an empty entry
	wide    *list // nil if states are their own entries
	touched uint64
	_       [64]byte // another core works on the next shard
}

const firstEntries = 1 << 7

func hashOf(state []uint64) uint64 {
	hash := uint64(hashSeed)
	for _, word := range state {
		hash = mix(hash, word)
	}
	return hash * hashSpread
}

// hashOfWord is hashOf for a state of one word.
func hashOfWord(word uint64) uint64 { return mix(hashSeed, word) * hashSpread }

const hashSeed, hashSpread = 0x9e3779b97f4a7c15, 0xe7037ed1a0b428db

func mix(hash, word uint64) uint64 {
	high, low := bits.Mul64(hash^word, 0xa0761d6478bd642f)
	return high ^ low
}

// resize moves the entries to a larger block. They lie in the order of their hashes, so this is one sweep.
func (s *shard) resize(size int) {
	old, larger := s.entries, newBlock(s.account, size)
	s.entries, s.shift = larger, uint(bits.LeadingZeros64(uint64(size-1)))
	for _, entry := range old.words {
		if entry == 0 {
			continue
		}
		hash := entry
		if s.wide == nil {
			hash = hashOfWord(entry)
		}
		at := int(hash >> s.shift)
		for larger.words[at] != 0 {
			at = (at + 1) & (size - 1)
		}
		larger.words[at] = entry
	}
	if old.words != nil {
		old.free()
	}
}

// findWord returns where a state of one word is, or where it would go.
func (s *shard) findWord(word uint64) (at int, known bool) {
	entries := s.entries.words
	for at = int(hashOfWord(word) >> (s.shift & 63)); ; at = (at + 1) & (len(entries) - 1) {
		if entry := entries[at]; entry == word || entry == 0 {
			return at, entry != 0
		}
	}
}

// findWide is findWord for a wide state.
func (s *shard) findWide(state []uint64, hash uint64) (at int, known bool) {
	entries := s.entries.words
	for at = int(hash >> s.shift); entries[at] != 0; at = (at + 1) & (len(entries) - 1) {
		if entries[at]>>32 == hash>>32 && slices.Equal(s.wide.at(s.placeAt(at)), state) {
			return at, true
		}
	}
	return at, false
}

func (s *shard) placeAt(at int) int { return int(uint32(s.entries.words[at])) - 1 }

func (s *shard) has(state []uint64, hash uint64) (known bool) {
	switch {
	case s.wide != nil:
		_, known = s.findWide(state, hash)
	case state[0] == 0:
		known = s.hasZero
	default:
		_, known = s.findWord(state[0])
	}
	return known
}

// groupRecords is how many probes wait for memory together.
const groupRecords = 128

// admit adds the states that it lacks. A record is a state, then a word whose high half is that of the
// state's hash. For each new state in turn, admit leaves the handle and that word at the front of records.
func (s *shard) admit(records []uint64, width int) (fresh []uint64) {
	fresh = records[:0]
	for group := range slices.Chunk(records, groupRecords*(width+1)) {
		for s.count+groupRecords > len(s.entries.words)/4*3 {
			s.resize(2 * len(s.entries.words))
		}
		s.touch(group, width)
		if s.wide == nil {
			fresh = s.admitWords(group, fresh)
		} else {
			fresh = s.admitWide(group, fresh)
		}
	}
	return fresh
}

// touch loads the first entry of each probe. No branch depends on the loads, so their cache misses overlap.
func (s *shard) touch(records []uint64, width int) {
	entries, shift, sum := s.entries.words, s.shift&63, uint64(0)
	for i := width; i < len(records); i += width + 1 {
		sum += entries[records[i]>>shift]
	}
	s.touched = sum
}

func (s *shard) admitWords(records, fresh []uint64) []uint64 {
	for i := 1; i < len(records); i += 2 {
		word := records[i-1]
		at, known := s.findWord(word)
		if word == 0 {
			known, s.hasZero = s.hasZero, true
		}
		if !known {
			s.entries.words[at] = word
			s.count++
			fresh = append(fresh, word, records[i])
		}
	}
	return fresh
}

func (s *shard) admitWide(records, fresh []uint64) []uint64 {
	for width := s.wide.width; len(records) > 0; records = records[width+1:] {
		state, hash := records[:width], records[width]
		if at, known := s.findWide(state, hash); !known {
			copy(s.wide.extend(), state)
			fresh = append(fresh, s.id<<32|uint64(s.count), hash)
			s.count++
			s.entries.words[at] = hash>>32<<32 | uint64(s.count)
		}
	}
	return fresh
}

func (s *shard) free() {
	if s.entries.words != nil {
		s.entries.free()
	}
	if s.wide != nil {
		s.wide.free()
	}
	*s = shard{}
}
