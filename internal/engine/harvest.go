package engine

import (
	"slices"

	"github.com/movercheck/movercheck/internal/obligation"
)

// harvest is what came of expanding one chunk of states.
type harvest struct {
	yield
	first, end int
	children   int
	// byShard has, for each shard, the successors that belong there, as shard.admit takes them. The low half
	// of a record's last word is its position among all the children. Then it has what admit returned.
	byShard [][]uint64
	records []uint64 // what byShard is cut from
	stopped any      // what the worker panicked with
}

// yield is all that comes of expanding states but their successors.
type yield struct {
	cutStates []string
	cases     int64
	cutSteps  int64
	failure   []obligation.Move // from the state failedAt
	failedAt  int
}

func (h *harvest) endsSearch() bool { return h.stopped != nil || h.failure != nil }

// harvest expands the states from first up to end, and stops at a failure.
func (w *worker) harvest(h *harvest, first, end int) {
	defer func() { h.stopped = recover() }()
	w.out, w.children, w.sifted = yield{}, w.children[:0], 0
	w.account.poll(w.recalled)
	w.recalled = 0
	for number := first; number < end && w.out.failure == nil; number++ {
		w.out.failedAt = number
		w.expand(number)
	}
	h.yield, h.first, h.end = w.out, first, end
	w.deal(h)
}

// plentyOfChildren is how many words of successors a chunk holds before it drops those that are visited.
const plentyOfChildren = 64 * chunkStates

// makeRoom lets children take so many more words.
func (w *worker) makeRoom(words int) {
	if len(w.children)+words <= cap(w.children) {
		return
	}
	if len(w.children) > plentyOfChildren {
		unsifted := w.children[w.sifted:]
		w.children = w.children[:w.sifted]
		for child := range slices.Chunk(unsifted, w.packing.width) {
			if !w.visited.has(child) {
				w.children = append(w.children, child...)
			}
		}
		w.sifted = len(w.children)
	}
	if wanted := 2 * (len(w.children) + words); wanted > cap(w.children) {
		if wanted >= 1<<32 {
			panic(giveUp("its states have too many successors"))
		}
		w.account.reserve(16 * (wanted - cap(w.children))) // half is for their hashes
		w.children = append(make([]uint64, 0, wanted), w.children...)
	}
}

// deal sorts the children by shard, and keeps their order within each.
func (w *worker) deal(h *harvest) {
	if w.packing.width == 1 && w.visited.count() > recentStates {
		w.dropRecent()
	}
	t, width, children := w.visited, w.packing.width, w.children
	h.children = len(children) / width
	if size := h.children * (width + 1); size > len(h.records) {
		w.account.reserve(8 * (size + size/4 - len(h.records)))
		h.records = make([]uint64, size+size/4)
	}
	w.hashes = slices.Grow(w.hashes[:0], h.children)
	hashes, records := w.hashes[:h.children], h.records
	var next [mostShards]int
	for i := range hashes {
		if width == 1 {
			hashes[i] = hashOfWord(children[i])
		} else {
			hashes[i] = hashOf(children[i*width:][:width])
		}
		next[t.shardOf(hashes[i])] += width + 1
	}
	h.byShard = h.byShard[:0]
	start := 0
	for i, size := range next[:len(t.shards)] {
		h.byShard = append(h.byShard, records[start:start+size])
		next[i], start = start, start+size
	}
	for i, hash := range hashes {
		at := &next[t.shardOf(hash)]
		if width == 1 {
			records[*at] = children[i]
		} else {
			copy(records[*at:], children[i*width:][:width])
		}
		records[*at+width] = hash>>32<<32 | uint64(i)
		*at += width + 1
	}
}

const (
	recentBits   = 14
	recentStates = 1 << recentBits
)

// dropRecent drops children of one word that this worker has found lately, and spares the table their probes.
// A worker takes chunks in order, so the table hears of the earlier find first either way.
func (w *worker) dropRecent() {
	if w.recent == nil {
		w.account.reserve(8 * recentStates)
		w.recent = &[recentStates]uint64{0: 1} // or the state 0, whose place this is, would seem to be there
	}
	recent, children, kept := w.recent, w.children, 0
	for _, child := range children {
		place := &recent[child*hashSeed>>(64-recentBits)]
		if children[kept] = child; *place != child {
			kept++
		}
		*place = child
	}
	w.children = children[:kept]
}
