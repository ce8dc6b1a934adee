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
	cast
	bets
	machine  *machine
	recorder *recorder // nil if every step runs on the machine
	frames   *view[frame]
	calls    *view[task]
	bags     *view[[]task]
	monitors *view[obligation.Monitor]
	steps    map[string]transition // the results of post, take and observe
	arrivals [][]arrival           // by bag
	key      []byte

	out      yield
	children []uint64 // the successors of the chunk so far
	sifted   int      // how many of their words are known to be of states that the table lacks
	hashes   []uint64
	recalled int64 // steps taken from the memo since the budget last heard
	bare     bool  // see takeBare

	number   int      // the state being expanded, or -1 for Init
	parent   []uint64 // its words
	source   []uint64 // the same, less a task that is landing
	child    []uint64
	unpacked bool // the machine holds the parent's fields
	actor    *actor
	variant  int64
	thread   int   // the one that a machine is running, or -1
	idle     int64 // the environment's steps from this state that changed nothing

	wanted  func() bool          // if set, stop at the child that it accepts and tell the move that leads there
	sawEdge func(child []uint64) // if set, hears of each step and its target, or nil if that is cut
	visitor func(ending int) bool

	startsOutside *ir.Var // a field that Init has left outside the window
}

func newWorker(s *search) *worker {
	width := s.packing.width
	w := &worker{
		search: s, cast: newCast(s), frames: s.frames.view(), calls: s.calls.view(), bags: s.bags.view(), monitors: s.monitors.view(),
		steps: map[string]transition{}, parent: scratch(width), source: scratch(width), child: scratch(width),
		bare: width == 1 && len(s.taskIDs) == 0,
	}
	w.machine, w.bets, w.visitor = w.newMachine(w), newBets(w), w.visit
	if s.account.budget.memoBytes > 0 {
		w.recorder = newRecorder(w)
	}
	return w
}

func (w *worker) newMachine(e effects) *machine {
	m := newMachine(w.layout, w.account, &store{unknowns: make([]unknown, w.layout.stateEnd())}, e)
	for _, p := range w.programs {
		m.fit(p)
	}
	return m
}

// pathTo finds again the moves that first led to a state.
func (w *worker) pathTo(number int) []obligation.Move {
	var moves []obligation.Move
	for ; number >= 0; number = w.number {
		first, end := w.visited.parents(number)
		moves = append(moves, w.moveFrom(first, end, func() bool { return slices.Equal(w.child, w.visited.state(number)) }))
	}
	slices.Reverse(moves)
	return moves
}

// moveFrom returns the first wanted move from the states from first up to end, and stays at its state.
func (w *worker) moveFrom(first, end int, wanted func() bool) obligation.Move {
	// Only the machine can tell a move's choices.
	w.out, w.wanted, w.recorder = yield{}, wanted, nil
	for number := first; number < end && w.out.failure == nil; number++ {
		w.expand(number)
	}
	return w.out.failure[0]
}

// enter makes a visited state the one that steps start from.
func (w *worker) enter(number int) {
	w.number, w.from, w.idle, w.unpacked = number, -1, 0, false
	for i, word := range w.visited.state(number) {
		w.parent[i], w.source[i] = word, word
	}
}

func (w *worker) expand(number int) {
	if number < 0 {
		w.initialize()
		return
	}
	w.enter(number)
	first, steps := w.wanted == nil && w.sawEdge == nil, w.out.cases+w.out.cutSteps
	pending := w.packing.slots[slotPending].get(w.parent)
	if first && (w.fails(w.inEach) || pending == 0 && w.fails(w.atRest)) {
		return
	}
	threadIsLeft := false
	for i, a := range w.threads {
		if frame := w.packing.threads[i].get(w.parent); !w.frames.item(frame).done {
			if threadIsLeft = true; w.run(a, frame) {
				return
			}
		}
	}
	for _, a := range w.environment {
		if w.run(a, 0) {
			return
		}
	}
	if pending != 0 && w.land(pending) {
		return
	}
	if moves := w.out.cases + w.out.cutSteps - steps; first && (moves == 0 || moves == w.idle && threadIsLeft) {
		w.fails(w.ifStuck)
	}
}

func (w *worker) initialize() {
	clear(w.machine.slots)
	clear(w.source)
	w.number, w.actor, w.thread = -1, w.init, -1
	w.machine.explore(w.programs[w.Init], 0, w.visitor)
}

// arrival is one of the tasks of a bag, ready to land.
type arrival struct {
	actor      *actor
	call, rest int64 // rest is the bag without it
}

func (w *worker) arrivalsOf(pending int64) []arrival {
	for int64(len(w.arrivals)) <= pending {
		w.arrivals = append(w.arrivals, nil)
	}
	if w.arrivals[pending] == nil {
		for i, t := range w.bags.item(pending) {
			w.account.reserve(entryOverhead / 2)
			call := w.calls.id([]byte(t.key), func() task { return t })
			w.arrivals[pending] = append(w.arrivals[pending], arrival{w.tasks[w.taskIDs[t.fn]], call, w.take(pending, i)})
		}
	}
	return w.arrivals[pending]
}

// land runs each pending task in turn, and reports whether the expansion has to stop.
func (w *worker) land(pending int64) bool {
	defer copy(w.source, w.parent)
	for _, a := range w.arrivalsOf(pending) {
		w.packing.slots[slotPending].set(w.source, a.rest)
		if w.run(a.actor, a.call) {
			return true
		}
	}
	return false
}

// run takes all of an actor's steps from the source, and reports whether the expansion has to stop.
func (w *worker) run(a *actor, variant int64) bool {
	if w.actor, w.variant = a, variant; !w.recall() {
		return w.start(w.loaded(), w.programs[a.fn], w.visitor)
	}
	if len(w.recorder.found) > 0 {
		w.takeRecalled()
	}
	return false
}

// fails reports whether a check fails in the parent, and notes how.
func (w *worker) fails(a *actor) bool {
	if a == nil {
		return false
	}
	if w.actor, w.variant = a, 0; w.recall() {
		return false
	}
	w.loadTasksAndMonitor(w.loaded())
	return w.check(nil, a.fn)
}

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
