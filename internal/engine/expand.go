package engine

import (
	encoding "encoding/binary"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// worker computes the successors of states.
type worker struct {
	*search
	bets
	machine  *machine
	frames   *view[frame]
	bags     *view[[]task]
	monitors *view[obligation.Monitor]
	steps    map[string]transition // the results of post, take and observe
	key      []byte

	out     *harvest
	number  int      // the state being expanded, or -1 for Init
	parent  []uint64 // its words
	child   []uint64
	thread  int
	task    task
	landing bool         // a pending task is landing
	idle    int64        // the environment's steps from this state that changed nothing
	wanted  func() bool  // if set, stop at the child that it accepts and tell the move that leads there
	sawEdge func(to int) // if set, hears of each step and its target, or -1 if that is cut
	visitor func(ending int) bool

	startsOutside *ir.Var // a field that Init has left outside the window
}

func newWorker(s *search) *worker {
	w := &worker{
		search: s, frames: s.frames.view(), bags: s.bags.view(), monitors: s.monitors.view(),
		steps: map[string]transition{}, child: make([]uint64, s.packing.width), parent: make([]uint64, s.packing.width),
	}
	w.machine = newMachine(s.layout, s.account, &store{unknowns: make([]unknown, s.layout.stateEnd())}, w)
	for _, p := range s.programs {
		w.machine.fit(p)
	}
	w.bets = bets{states: s.fieldStates.view(), dropped: map[string]task{}, changes: map[[2]int64]bool{}}
	w.visitor = w.visit
	return w
}

// harvest expands the states from first up to end, and stops at a failure.
func (w *worker) harvest(h *harvest, first, end int) {
	*h = harvest{records: h.records[:0]}
	defer func() { h.stopped = recover() }()
	w.out = h
	w.account.poll(0)
	for number := first; number < end && h.failure == nil; number++ {
		h.failedAt = number
		w.expand(number)
	}
}

// pathTo finds again the moves that first led to a state.
func (w *worker) pathTo(number int) []obligation.Move {
	var moves []obligation.Move
	for ; number >= 0; number = w.visited.parent(number) {
		w.out, w.wanted = &harvest{}, func() bool { return slices.Equal(w.child, w.visited.state(number)) }
		w.expand(w.visited.parent(number))
		moves = append(moves, w.out.failure...)
	}
	slices.Reverse(moves)
	return moves
}

func (w *worker) expand(number int) {
	m := w.machine
	w.number, w.thread, w.from, w.landing, w.idle = number, -1, -1, false, 0
	if number < 0 {
		clear(m.slots)
		clear(w.parent)
		w.runTask(task{fn: w.Init})
		return
	}
	copy(w.parent, w.visited.state(number))
	w.unpack(w.parent)
	first, steps := w.wanted == nil && w.sawEdge == nil, w.out.cases+w.out.cutSteps
	if first && w.check(nil, w.Check, w.AtRest) {
		return
	}
	for thread := range w.Threads {
		if w.runThread(thread) {
			return
		}
	}
	w.thread = -1
	for _, fn := range w.Environment {
		if w.runTask(task{fn: fn}) {
			return
		}
	}
	w.landing = true
	pending := m.slots[slotPending].value
	for i, t := range w.bags.item(pending) {
		m.write(slotPending, cell{value: w.take(pending, i)})
		stopped := w.runTask(t)
		if m.rewind(0, len(m.unknowns)); stopped {
			return
		}
	}
	if moves := w.out.cases + w.out.cutSteps - steps; first && (moves == 0 || moves == w.idle && w.threadIsLeft()) {
		w.check(nil, w.Stuck)
	}
}

// threadIsLeft reports whether some thread has not finished in the state being expanded.
func (w *worker) threadIsLeft() bool {
	return slices.ContainsFunc(w.packing.threads, func(f bitField) bool { return !w.frames.item(f.get(w.parent)).done })
}

func (w *worker) unpack(state []uint64) {
	for slot := slotPending; slot < len(w.packing.slots); slot++ {
		w.machine.slots[slot] = cell{value: w.packing.slots[slot].get(state)}
	}
}

func (w *worker) runTask(t task) bool {
	w.task = t
	for i, word := range t.args {
		w.machine.slots[w.layout.stateEnd()+i] = cell{value: word}
	}
	return w.machine.explore(w.programs[t.fn], 0, w.visitor)
}

func (w *worker) runThread(thread int) bool {
	f, pc := w.frames.item(w.packing.threads[thread].get(w.parent)), 0
	if f.done {
		return false
	}
	if f.pause != nil {
		for i, slot := range f.pause.live {
			w.machine.slots[slot] = cell{value: f.locals[i]}
		}
		pc = f.pause.next
	}
	w.thread, w.task = thread, task{}
	return w.machine.explore(w.programs[w.Threads[thread]], pc, w.visitor)
}

// check runs some of the search's checks on the machine's state, which the given moves led to.
func (w *worker) check(before func() obligation.Move, checks ...*ir.Func) bool {
	m, thread := w.machine, w.thread
	for _, fn := range checks {
		if fn == nil || fn == w.AtRest && m.slots[slotPending].value != 0 {
			continue
		}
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
		if w.thread = thread; failed {
			if before != nil {
				w.out.failure = slices.Insert(w.out.failure, 0, before())
			}
			return true
		}
	}
	return false
}

func (w *worker) currentMove() obligation.Move {
	m := w.machine
	move := m.move(m.choicesFrom(w.layout.stateEnd()))
	if move.Thread, move.Task = w.thread, w.task.fn; w.task.fn != nil {
		move.Args = w.layout.decodeAll(typesOf(w.task.fn.Params), w.task.args)
	}
	m.cycle = 0
	return move
}

func (w *worker) visit(ending int) bool {
	switch ending {
	case endStop:
		return false
	case endCut:
		if w.out.cutSteps++; w.sawEdge != nil {
			w.sawEdge(-1)
		}
		return false
	case endFail:
		w.out.failure = []obligation.Move{w.currentMove()}
		return true
	}
	w.out.cases++
	inWindow, changed := w.pack(ending)
	if inWindow && w.number >= 0 && w.drops() {
		w.dropSpent()
	}
	switch {
	case w.sawEdge != nil && inWindow:
		w.sawEdge(w.visited.number(w.child))
		return false
	case w.sawEdge != nil:
		w.sawEdge(-1)
		return false
	case !inWindow:
		return w.wanted == nil && w.cutOff()
	case w.landing && !changed && !w.countsLandings():
		// A task that lands with no effect might as well stay pending for ever.
		return false
	case w.wanted != nil && w.wanted():
		w.out.failure = []obligation.Move{w.currentMove()}
		return true
	case w.number >= 0 && slices.Equal(w.child, w.parent):
		if w.thread < 0 && !w.landing {
			w.idle++
		}
		return false
	}
	if _, known := w.visited.find(w.child, hashOf(w.child)); !known {
		w.keep()
	}
	return false
}

func (w *worker) keep() {
	records := w.out.records
	if len(records)+len(w.child) >= cap(records) {
		w.account.reserve(8 * (cap(records) + 1<<10))
		records = slices.Grow(records, cap(records)+1<<10)
	}
	w.out.records = append(append(records, w.child...), uint64(w.number))
}

// pack writes the machine's state to child. It reports whether that lies in the
// window, and whether the step changed more than the pending tasks.
func (w *worker) pack(ending int) (inWindow, changed bool) {
	m, fields := w.machine, w.packing.slots
	copy(w.child, w.parent)
	inWindow = true
	for slot := slotPending; w.number < 0 && slot < len(fields); slot++ {
		if !fields[slot].set(w.child, m.read(m.slots[slot])) && inWindow {
			inWindow, w.startsOutside = false, w.layout.fieldAt(slot)
		}
	}
	for i, u := range m.trail {
		if u.slot != slotLaps && u.slot < len(fields) {
			value := m.read(m.slots[u.slot])
			inWindow = fields[u.slot].set(w.child, value) && inWindow
			changed = changed || i > 0 && (u.old.ref != 0 || value != u.old.value)
		}
	}
	if w.thread >= 0 {
		w.packing.threads[w.thread].set(w.child, w.suspend(ending))
	}
	return inWindow, changed
}

// suspend numbers the running thread's frame.
func (w *worker) suspend(ending int) int64 {
	if ending == endFinish {
		return w.frames.id([]byte("done"), func() frame { return frame{done: true} })
	}
	m := w.machine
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
	return w.check(w.currentMove, w.Check, w.AtRest)
}
