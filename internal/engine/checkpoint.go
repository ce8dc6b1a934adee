package engine

import (
	encoding "encoding/binary"
	"slices"
)

// checkpoints stop the machine from doing the same work twice.
//
// A checkpoint's key is its instruction and its live slots. Meeting a key that
// is on the current path is a cycle. When all paths from a checkpoint have been
// explored, it is remembered with the cells of the start state that were set
// before it and read after it: any path that comes with the same key and the
// same values in those cells has nothing new ahead of it.
type checkpoints struct {
	clock  int
	open   []checkpoint
	onPath map[string]int // an index into open

	explored map[string][][]assignment // nil unless paths may be merged
	held     int                       // bytes in explored
	cycle    int                       // after a failure to finish, the first unknown of the cycle; else 0
	key      []byte
}

type checkpoint struct {
	key             string
	clock, unknowns int
	remember        bool
}

type assignment struct {
	ref   int
	value int64
}

const (
	// uncheckedLaps lets short loops with no choice in them run without making keys.
	uncheckedLaps = 64
	maxLaps       = 1 << 16
	// maxExplored bounds what is remembered. Forgetting only costs time.
	maxExplored = 64 << 20
)

func (m *machine) forget() {
	m.account.release(m.held)
	m.explored, m.held = map[string][][]assignment{}, 0
}

func (m *machine) keyOf(live []int) []byte {
	key := encoding.AppendUvarint(encoding.AppendUvarint(m.key[:0], uint64(m.pc)), uint64(m.depth))
	key = encoding.AppendUvarint(key, uint64(m.level))
	stateEnd := m.layout.stateEnd()
	for _, slot := range live {
		switch c := m.slots[slot]; {
		case c.ref == 0:
			key = encoding.AppendVarint(append(key, 'v'), c.value)
		case c.ref == slot && slot < stateEnd:
			key = append(key, 's')
		case c.ref >= stateEnd && m.unknowns[c.ref].set:
			key = encoding.AppendVarint(append(key, 'v'), m.unknowns[c.ref].value)
		default:
			key = encoding.AppendUvarint(append(key, 'r'), uint64(c.ref))
			key = encoding.AppendVarint(key, m.unknowns[c.ref].domain.id)
		}
	}
	for slot := slotPending; slot < firstStateSlot; slot++ {
		key = encoding.AppendVarint(key, m.slots[slot].value)
	}
	m.key = key
	return key
}

func (m *machine) merging() bool { return m.explored != nil && m.depth == 0 }

// covered reports whether an explored checkpoint speaks for the current path.
func (m *machine) covered(key []byte) bool {
	for _, needs := range slices.Backward(m.explored[string(key)]) {
		differs := func(a assignment) bool { return !m.unknowns[a.ref].set || m.unknowns[a.ref].value != a.value }
		if !slices.ContainsFunc(needs, differs) {
			for _, a := range needs {
				m.force(a.ref)
			}
			return true
		}
	}
	return false
}

func (m *machine) enterCheckpoint(key []byte) {
	m.clock++
	m.open = append(m.open, checkpoint{key: string(key), clock: m.clock, unknowns: len(m.unknowns), remember: m.merging()})
	m.forks = append(m.forks, fork{})
}

func (m *machine) leaveCheckpoint(exhausted bool) {
	c := m.open[len(m.open)-1]
	m.open = m.open[:len(m.open)-1]
	delete(m.onPath, c.key)
	if !exhausted || !c.remember {
		return
	}
	var needs []assignment
	for _, f := range m.forks {
		if u := &m.unknowns[f.ref]; f.ref != 0 && f.ref < m.layout.stateEnd() && u.readAt >= c.clock {
			needs = append(needs, assignment{f.ref, u.value})
		}
	}
	if m.held > maxExplored {
		m.forget()
	}
	bytes := len(c.key) + 16*len(needs) + entryOverhead
	m.account.reserve(bytes)
	m.held += bytes
	m.explored[c.key] = append(m.explored[c.key], needs)
}

func (m *machine) merge(in *instr) int {
	if m.merging() {
		key := m.keyOf(in.live)
		if m.covered(key) {
			return endStop
		}
		m.enterCheckpoint(key)
	}
	return in.next
}

// lap starts a lap of a loop. If required, the loop must be able to end.
func (m *machine) lap(in *instr, chooses, required bool) int {
	laps := m.slots[slotLaps].value + 1
	if laps > maxLaps {
		panic(giveUp("the loop at " + in.stmt.Position().String() + " neither ends nor repeats"))
	}
	m.tick()
	if !chooses && laps < uncheckedLaps {
		m.write(slotLaps, cell{value: laps})
		return in.next
	}
	for _, slot := range in.live {
		if ref := m.slots[slot].ref; ref >= m.layout.stateEnd() {
			m.force(ref)
		}
	}
	if at, again := m.onPath[string(m.keyOf(in.live))]; again {
		return m.closeCycle(in, m.open[at], required)
	}
	if m.merging() && m.covered(m.key) {
		return endStop
	}
	m.enterCheckpoint(m.key)
	if m.onPath == nil {
		m.onPath = map[string]int{}
	}
	m.onPath[m.open[len(m.open)-1].key] = len(m.open) - 1
	m.write(slotLaps, cell{value: laps})
	return in.next
}

func (m *machine) closeCycle(in *instr, start checkpoint, required bool) int {
	// What lies ahead is explored from the cycle's start, and may read anything.
	for _, f := range m.forks {
		m.unknowns[f.ref].readAt = m.clock
	}
	if !required || m.depth > 0 {
		return endStop
	}
	leaves := func(ending int) bool { return ending != endStop }
	if !in.progress().Strict && m.exists(m.pc, leaves) {
		return endStop
	}
	m.cycle = start.unknowns
	return endFail
}
