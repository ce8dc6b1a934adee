package engine

import (
	"math"
	"math/bits"
	"slices"
)

// table is the set of visited states, numbered in the order of their discovery.
// It holds whole states, so two that differ are never taken for one.
type table struct {
	account *account
	width   int        // words in a state
	pages   [][]uint64 // each record is a state, then its parent's number
	count   int
	index   []uint64 // open addressing: the hash's high half, and the number plus one
}

const pageStates = 1 << 12

func newTable(a *account, width int) *table {
	return &table{account: a, width: width, index: make([]uint64, 1<<10)}
}

func hashOf(state []uint64) uint64 {
	hash := uint64(0x9e3779b97f4a7c15)
	for _, word := range state {
		high, low := bits.Mul64(hash^word, 0xa0761d6478bd642f)
		hash = high ^ low
	}
	return hash * 0xe7037ed1a0b428db
}

func (t *table) record(number int) []uint64 {
	start := number % pageStates * (t.width + 1)
	return t.pages[number/pageStates][start : start+t.width+1]
}

func (t *table) state(number int) []uint64 { return t.record(number)[:t.width] }

// parent is -1 for an initial state.
func (t *table) parent(number int) int { return int(int64(t.record(number)[t.width])) }

func home(index []uint64, hash uint64) int { return int(hash >> 32 & uint64(len(index)-1)) }

// find returns where the state is in the index, or where it would go.
func (t *table) find(state []uint64, hash uint64) (int, bool) {
	for at := home(t.index, hash); ; at = (at + 1) & (len(t.index) - 1) {
		entry := t.index[at]
		if entry == 0 {
			return at, false
		}
		if entry>>32 == hash>>32 && slices.Equal(t.state(int(uint32(entry))-1), state) {
			return at, true
		}
	}
}

// number is that of a state in the table.
func (t *table) number(state []uint64) int {
	at, _ := t.find(state, hashOf(state))
	return int(uint32(t.index[at])) - 1
}

// add takes a state followed by its parent's number.
func (t *table) add(record []uint64) {
	hash := hashOf(record[:t.width])
	at, known := t.find(record[:t.width], hash)
	if known {
		return
	}
	if t.count == math.MaxInt32 {
		panic(giveUp("it has too many states"))
	}
	if t.count%pageStates == 0 {
		t.account.reserve(8 * pageStates * len(record))
		t.pages = append(t.pages, make([]uint64, pageStates*len(record)))
	}
	copy(t.record(t.count), record)
	t.count++
	t.index[at] = hash>>32<<32 | uint64(t.count)
	if t.count > len(t.index)/4*3 {
		t.grow()
	}
}

func (t *table) grow() {
	t.account.reserve(16 * len(t.index))
	larger := make([]uint64, 2*len(t.index))
	for _, entry := range t.index {
		if entry == 0 {
			continue
		}
		at := home(larger, entry)
		for larger[at] != 0 {
			at = (at + 1) & (len(larger) - 1)
		}
		larger[at] = entry
	}
	t.account.release(8 * len(t.index))
	t.index = larger
}
