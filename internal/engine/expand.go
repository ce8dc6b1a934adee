package engine

import (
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
	landers  [][]lander            // by bag
	key      []byte

	out      yield
	children []uint64 // the successors of the chunk so far
	sifted   int      // how many of their words are known to be of states that the table lacks
	hashes   []uint64
	recent   *[recentStates]uint64 // see dropRecent
	recalled int64                 // steps taken from the memo since the budget last heard
	bare     bool                  // see takeBare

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

// lander is one of the tasks of a bag, ready to land.
type lander struct {
	actor      *actor
	call, rest int64 // rest is the bag without it
}

func (w *worker) landersOf(pending int64) []lander {
	for int64(len(w.landers)) <= pending {
		w.landers = append(w.landers, nil)
	}
	if w.landers[pending] == nil {
		for i, t := range w.bags.item(pending) {
			w.account.reserve(entryOverhead / 2)
			call := w.calls.id([]byte(t.key), func() task { return t })
			w.landers[pending] = append(w.landers[pending], lander{w.tasks[w.taskIDs[t.fn]], call, w.take(pending, i)})
		}
	}
	return w.landers[pending]
}

// land runs each pending task in turn, and reports whether the expansion has to stop.
func (w *worker) land(pending int64) bool {
	defer copy(w.source, w.parent)
	for _, a := range w.landersOf(pending) {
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
