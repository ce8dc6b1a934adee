package engine

import (
	encoding "encoding/binary"
	"maps"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// A pending task is spent if landing now would do nothing. Most spent tasks,
// such as an old update, stay spent, and carrying them only multiplies states.
//
// So a search bets on that and drops them, and then checks the bet: no step that
// it has taken may lead from a state in which a dropped task is spent to one in
// which it is not. If one does, the search starts again and keeps that kind of
// task. A run with tasks dropped is a real run in which they never land, so a
// counterexample stands either way.

// bets is what one worker has dropped, and the steps that it has seen.
type bets struct {
	states  *view[[]uint64] // the fields alone, without threads, tasks and monitor
	from    int64           // those of the state being expanded, or -1 if not looked up yet
	dropped map[string]task
	changes map[[2]int64]bool
	fields  []uint64
	trial   *machine // tries tasks out
}

func newBets(w *worker) bets {
	return bets{states: w.fieldStates.view(), dropped: map[string]task{}, changes: map[[2]int64]bool{}, trial: w.newMachine(w)}
}

// countsLandings reports whether it matters that a task lands even if it does nothing.
func (s *search) countsLandings() bool { return s.AtRest != nil || s.Stuck != nil || s.Liveness != nil }

// drops reports whether the search may drop any task.
func (s *search) drops() bool { return len(s.kept) < len(s.taskIDs) && !s.countsLandings() }

func (w *worker) fieldsOf(state []uint64) int64 {
	w.key, w.fields = w.key[:0], w.fields[:0]
	for i, word := range state {
		if w.fields = append(w.fields, word&w.packing.fieldMask[i]); w.packing.fieldMask[i] != 0 {
			w.key = encoding.LittleEndian.AppendUint64(w.key, w.fields[i])
		}
	}
	return w.states.id(w.key, func() []uint64 { return slices.Clone(w.fields) })
}

// dropSpent takes the spent tasks out of child.
func (w *worker) dropSpent() {
	bag := &w.packing.slots[slotPending]
	pending, changed := bag.get(w.child), false
	for i, mask := range w.packing.fieldMask {
		changed = changed || (w.child[i]^w.parent[i])&mask != 0
	}
	if !changed && pending == bag.get(w.parent) {
		return
	}
	if w.from < 0 {
		w.from = w.fieldsOf(w.parent)
	}
	to := w.from
	if changed {
		to = w.fieldsOf(w.child)
		if change := [2]int64{w.from, to}; !w.changes[change] {
			w.account.reserve(entryOverhead / 2)
			w.changes[change] = true
		}
	}
	if pending == 0 {
		return
	}
	w.key = w.startKey('0', pending, int(to))
	bag.set(w.child, w.remembered(func() transition {
		w.packing.unpack(w.child, w.trial)
		return w.bag(slices.DeleteFunc(slices.Clone(w.bags.item(pending)), func(t task) bool {
			spent := !w.kept[t.fn] && w.isSpent(t)
			if spent {
				w.dropped[t.key] = t
			}
			return spent
		}))
	}).next)
}

// isSpent reports whether a task can neither change the trial machine's state nor fail in it.
func (w *worker) isSpent(t task) bool {
	m, stateEnd := w.trial, w.layout.stateEnd()
	before, trail := make([]int64, stateEnd), len(m.trail)
	for slot := firstStateSlot; slot < stateEnd; slot++ {
		before[slot] = m.read(m.slots[slot])
	}
	for i, word := range t.args {
		m.write(stateEnd+i, cell{value: word})
	}
	acts := m.explore(w.programs[t.fn], 0, func(ending int) bool {
		for slot := firstStateSlot; ending == endFinish && slot < stateEnd; slot++ {
			if m.read(m.slots[slot]) != before[slot] {
				return true
			}
		}
		return ending != endFinish && ending != endStop
	})
	m.cycle = 0
	m.rewind(trail, len(m.unknowns))
	return !acts
}

// lostBets lists the kinds of task of which a dropped one has come back to life.
func lostBets(workers []*worker) map[*ir.Func]bool {
	w, all := workers[0], map[string]task{}
	for _, other := range workers {
		maps.Copy(all, other.dropped)
	}
	tasks, spentIn := slices.Collect(maps.Values(all)), map[int64]bitset{}
	spent := func(state int64) bitset {
		if spentIn[state] == nil {
			spentIn[state] = newBitset(len(tasks))
			w.packing.unpack(w.states.item(state), w.trial)
			for i, t := range tasks {
				if w.isSpent(t) {
					spentIn[state].add(i)
				}
			}
		}
		return spentIn[state]
	}
	lost := map[*ir.Func]bool{}
	for _, other := range workers {
		for change := range other.changes {
			before, after := spent(change[0]), spent(change[1])
			for i, t := range tasks {
				if before.has(i) && !after.has(i) {
					lost[t.fn] = true
				}
			}
		}
	}
	return lost
}
