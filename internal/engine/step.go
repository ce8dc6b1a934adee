package engine

import (
	encoding "encoding/binary"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// This file runs one step of a search on a machine, and deals with the ways in which it ends.

// loaded returns the machine, with the parent's fields in it.
func (w *worker) loaded() *machine {
	if !w.unpacked {
		w.packing.unpack(w.parent, w.machine)
		w.unpacked = true
	}
	return w.machine
}

func (w *worker) loadTasksAndMonitor(m *machine) {
	for slot := slotPending; slot < firstStateSlot; slot++ {
		m.slots[slot] = cell{value: w.packing.slots[slot].get(w.source)}
	}
}

// start explores the current actor's program on a machine that holds the source's fields.
func (w *worker) start(m *machine, p *program, visit func(ending int) bool) bool {
	w.loadTasksAndMonitor(m)
	w.thread = -1
	pc := 0
	switch w.actor.kind {
	case landing:
		for i, word := range w.calls.item(w.variant).args {
			m.slots[w.layout.stateEnd()+i] = cell{value: word}
		}
	case thread:
		w.thread = w.actor.index
		if f := w.frames.item(w.variant); f.pause != nil {
			for i, slot := range f.pause.live {
				m.slots[slot] = cell{value: f.locals[i]}
			}
			pc = f.pause.next
		}
	}
	return m.explore(p, pc, visit)
}

// check runs one of the search's checks on the machine's state, which the given move led to.
func (w *worker) check(before func() obligation.Move, fn *ir.Func) bool {
	if fn == nil {
		return false
	}
	m, running := w.machine, w.thread
	first := len(m.unknowns)
	w.thread = -1
	m.level++
	failed := m.explore(w.programs[fn], 0, func(ending int) bool {
		if ending == endFail {
			last := m.move(m.choicesFrom(first))
			last.Task, m.cycle = fn, 0
			w.out.failure = []obligation.Move{last}
		}
		return ending == endFail
	})
	m.level--
	if w.thread = running; failed && before != nil {
		w.out.failure = slices.Insert(w.out.failure, 0, before())
	}
	return failed
}

func (w *worker) currentMove() obligation.Move {
	m := w.machine
	move := m.move(m.choicesFrom(w.layout.stateEnd()))
	if move.Thread = w.thread; w.actor.kind != thread {
		var args []int64
		if w.actor.kind == landing {
			args = w.calls.item(w.variant).args
		}
		move.Task, move.Args = w.actor.fn, w.layout.decodeAll(typesOf(w.actor.fn.Params), args)
	}
	m.cycle = 0
	return move
}

func (w *worker) visit(ending int) bool {
	switch ending {
	case endStop:
		return false
	case endCut:
		w.cutStep()
		return false
	case endFail:
		w.out.failure = []obligation.Move{w.currentMove()}
		return true
	}
	w.out.cases++
	switch {
	case w.pack(w.machine, ending):
		return w.arrive()
	case w.sawEdge != nil:
		w.sawEdge(nil)
		return false
	default:
		return w.wanted == nil && w.cutOff()
	}
}

func (w *worker) cutStep() {
	if w.out.cutSteps++; w.sawEdge != nil {
		w.sawEdge(nil)
	}
}

// arrive deals with a step to the child, which lies in the window. It reports whether that is the wanted one.
func (w *worker) arrive() bool {
	if w.actor.kind == landing && !w.countsLandings() && slices.Equal(w.child, w.source) {
		// A task that lands with no effect might as well stay pending for ever.
		return false
	}
	if w.number >= 0 && w.drops() {
		w.dropSpent()
	}
	switch {
	case w.sawEdge != nil:
		w.sawEdge(w.child)
	case w.wanted != nil:
		if w.wanted() {
			w.out.failure = []obligation.Move{w.currentMove()}
			return true
		}
	case w.number < 0 || !slices.Equal(w.child, w.parent):
		w.makeRoom(len(w.child))
		w.children = append(w.children, w.child...)
	case w.actor.kind == environment:
		w.idle++
	}
	return false
}

// pack writes a machine's state to child, and reports whether that lies in the window.
func (w *worker) pack(m *machine, ending int) (inWindow bool) {
	fields := w.packing.slots
	copy(w.child, w.source)
	inWindow = true
	for slot := slotPending; w.number < 0 && slot < len(fields); slot++ {
		if !fields[slot].set(w.child, m.read(m.slots[slot])) && inWindow {
			inWindow, w.startsOutside = false, w.layout.fieldAt(slot)
		}
	}
	for _, u := range m.trail {
		if u.slot != slotLaps && u.slot < len(fields) {
			inWindow = fields[u.slot].set(w.child, m.read(m.slots[u.slot])) && inWindow
		}
	}
	if w.thread >= 0 {
		w.packing.threads[w.thread].set(w.child, w.suspend(m, ending))
	}
	return inWindow
}

// suspend numbers the running thread's frame.
func (w *worker) suspend(m *machine, ending int) int64 {
	if ending == endFinish {
		return w.frames.id([]byte("done"), func() frame { return frame{done: true} })
	}
	pause := m.program.instrs[m.pc]
	m.words = m.words[:0]
	for _, slot := range pause.live {
		m.words = append(m.words, m.read(m.slots[slot]))
	}
	w.key = appendWords(encoding.AppendUvarint(append(w.key[:0], 0, byte(w.thread)), uint64(m.pc)), m.words)
	return w.frames.id(w.key, func() frame { return frame{pause: pause, locals: slices.Clone(m.words)} })
}

// cutOff checks a state outside the window, which is not expanded.
func (w *worker) cutOff() bool {
	m := w.machine
	var key []byte
	for _, word := range w.child {
		key = encoding.AppendUvarint(key, word)
	}
	for _, c := range m.slots[firstStateSlot:w.layout.stateEnd()] {
		key = encoding.AppendVarint(key, m.read(c))
	}
	w.out.cutStates = append(w.out.cutStates, string(key))
	return w.check(w.currentMove, w.Check) || m.slots[slotPending].value == 0 && w.check(w.currentMove, w.AtRest)
}
