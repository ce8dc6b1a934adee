package engine

import (
	"math"
	"math/bits"
	"slices"
	"sort"
)

// table is the set of visited states, numbered in the order of their discovery.
type table struct {
	account *account
	width   int // words in a state
	narrow  bool
	shards  []shard
	handles list // by number
	origins []origin

	byPosition []uint64 // scratch for enrol
	taken      bitset
}

// origin says that the states from a number on were found by expanding some chunk. That stands
// in for a link from each state to its parent, which only a counterexample needs.
type origin struct{ number, first, end int32 }

const mostShards = 64

// newTable makes a table that can tell a state's number only if it is numbered.
func newTable(a *account, width int, numbered bool) *table {
	t := &table{account: a, width: width, narrow: width == 1 && !numbered, handles: list{account: a, width: 1}}
	t.shards = make([]shard, min(4<<bits.Len(uint(a.budget.cores-1)), mostShards))
	for i := range t.shards {
		s := &t.shards[i]
		if s.account, s.id = a, uint64(i); !t.narrow {
			s.wide = &list{account: a, width: width}
		}
		s.resize(firstEntries)
	}
	return t
}

func (t *table) free() {
	t.handles.free()
	for i := range t.shards {
		t.shards[i].free()
	}
}

func (t *table) count() int { return t.handles.count }

// shardOf uses bits of a hash that the shard itself does not.
func (t *table) shardOf(hash uint64) int { return int(hash>>26) & (len(t.shards) - 1) }

func (t *table) state(number int) []uint64 {
	handle := t.handles.at(number)
	if t.narrow {
		return handle
	}
	return t.shards[handle[0]>>32].wide.at(int(uint32(handle[0])))
}

func (t *table) has(state []uint64) bool {
	hash := hashOf(state)
	return t.shards[t.shardOf(hash)].has(state, hash)
}

// parents is the chunk that holds a state's parent. For an initial state it starts at -1.
func (t *table) parents(number int) (first, end int) {
	o := t.origins[sort.Search(len(t.origins), func(i int) bool { return int(t.origins[i].number) > number })-1]
	return int(o.first), int(o.end)
}

func (t *table) isInitial(number int) bool {
	first, _ := t.parents(number)
	return first < 0
}

// enrol numbers the states of a harvest that the shards have admitted, in the order in which they were found.
func (t *table) enrol(h *harvest) {
	if len(t.byPosition) < h.children {
		t.account.reserve(9 * (2*h.children - len(t.byPosition)))
		t.byPosition, t.taken = make([]uint64, 2*h.children), newBitset(2*h.children)
	}
	if t.count() > math.MaxInt32-h.children {
		panic(giveUp("it has too many states"))
	}
	for _, fresh := range h.byShard {
		for i := 1; i < len(fresh); i += 2 {
			position := uint32(fresh[i])
			t.byPosition[position] = fresh[i-1]
			t.taken[position/64] |= 1 << (position % 64)
		}
	}
	before := t.count()
	for i, word := range t.taken[:(h.children+63)/64] {
		for t.taken[i] = 0; word != 0; word &= word - 1 {
			t.handles.extend()[0] = t.byPosition[i*64+bits.TrailingZeros64(word)]
		}
	}
	if t.count() == before {
		return
	}
	if len(t.origins) == cap(t.origins) {
		t.account.reserve(24 * (len(t.origins) + 64))
		t.origins = slices.Grow(t.origins, len(t.origins)+64)
	}
	t.origins = append(t.origins, origin{int32(before), int32(h.first), int32(h.end)})
}

// numbering returns the function from a state of a finished, numbered table to its number.
func (t *table) numbering() func(state []uint64) int {
	t.account.reserve(4 * t.count())
	numbers := make([][]int32, len(t.shards))
	for i := range numbers {
		numbers[i] = make([]int32, t.shards[i].count)
	}
	for number := range t.count() {
		handle := t.handles.at(number)[0]
		numbers[handle>>32][uint32(handle)] = int32(number)
	}
	return func(state []uint64) int {
		hash := hashOf(state)
		s := &t.shards[t.shardOf(hash)]
		at, known := s.findWide(state, hash)
		if !known {
			panic("engine: a step leads to a state that the search did not find")
		}
		return int(numbers[s.id][s.placeAt(at)])
	}
}
