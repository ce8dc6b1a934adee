package fuzz

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// walk is the subject for a search. A case is one random run from the start.
type walk struct {
	*fuzzer
	*obligation.Search
	places  []*slot // where each thread goes on, or finished
	first   obligation.Monitor
	checked map[hash]bool // the states of this round that have passed Check
	sofar   *trial
	outcome outcome
	liveness
}

const (
	// roomToWalk is how many values of each type a walk may add to the palette.
	roomToWalk = 32
	// A walk ends early once this share of its length has passed without a new state.
	staleShare = 4
)

// lengths lists the limits on a walk's moves. Threads come to an end, and should get there.
func (w *walk) lengths() []int {
	if n := len(w.Threads); n > 0 {
		return []int{64 * n, 64 * n, 64 * n, 64 * n, 64 * n, 128 * n, 128 * n, 512 * n}
	}
	return []int{24, 24, 32, 32, 64, 256}
}

func newWalk(search *obligation.Search, widens func(*ir.Type) bool) *fuzzer {
	funcs := slices.Concat([]*ir.Func{search.Init, search.Check, search.AtRest, search.Stuck}, search.Threads, search.Environment)
	// Who can move, and what is fair, is stated for the values of the proof's scope.
	widen := search.Stuck == nil && search.Liveness == nil
	var monitored []*ir.Func
	if monitor, rescoped := search.Monitor.(obligation.Rescoped); rescoped {
		monitored = monitor.Runs()
	} else if search.Monitor != nil {
		widen = false
	}
	f := newFuzzer(search.World, append(funcs, monitored...), func(t *ir.Type) bool { return widen && widens(t) })
	w := &walk{fuzzer: f, Search: search, checked: map[hash]bool{}}
	w.keepCollections(monitored)
	w.keepElusive(monitored)
	w.noteQuantifiers(funcs, nil)
	for _, thread := range search.Threads {
		w.places = append(w.places, &slot{Value: ir.Value{Int: int64(w.function(thread).start)}})
	}
	w.subject = w
	return w.fuzzer
}

func (w *walk) startRound() {
	clear(w.checked)
	w.first = w.firstMonitor()
}

func (w *walk) firstMonitor() obligation.Monitor {
	if w.sameScope(w.scope, w.windows) {
		return w.Monitor
	}
	return w.In(w.scope).Monitor
}

func (w *walk) restart(monitor obligation.Monitor) {
	w.reset()
	w.monitor, w.sofar, w.outcome, w.liveness = monitor, &trial{}, outcome{}, liveness{}
}

// movers lists the moves that may be tried: each thread, each action of the environment, then each pending task.
func (w *walk) movers(moves []move) []move {
	for thread := range w.Threads {
		moves = append(moves, move{thread: thread})
	}
	for _, fn := range w.Environment {
		moves = append(moves, move{thread: -1, task: call{fn: fn}})
	}
	for _, task := range w.pending {
		moves = append(moves, move{thread: -1, task: task, lands: true})
	}
	return moves
}

func (w *walk) draw() (outcome, *trial) {
	if !w.sameScope(w.scope, w.palette) {
		w.setScope(w.palette)
	}
	w.restart(w.first)
	random := func(pc int) int { return w.attempt(pc, casePatience) }
	end, schedule := w.make(move{thread: -1, task: call{fn: w.Init}}, random, true), w.newSchedule()
	var movers []move
	length, seen, stale := oneOf(w.fuzzer, w.lengths()), map[hash]bool{}, 0
	for 0 < len(w.sofar.moves) && len(w.sofar.moves) < length && stale < length/staleShare && end != failed && end != spent {
		movers = w.movers(movers[:0])
		next, ok := schedule.next(movers)
		if !ok {
			break
		}
		from := hashOf(w.fields)
		end = w.make(movers[next], random, true)
		to := hashOf(w.fields)
		if stale += int(bit(end == finished)); !seen[to] {
			seen[to], stale = true, 0
		}
		idles := movers[next].thread < 0 && !movers[next].lands && from == to
		schedule.note(next, end == finished && (!idles || w.Liveness != nil))
	}
	if end == failed {
		return outcome{cuts: w.outcome.cuts}, w.sofar
	}
	// A long walk that runs out of fuel has tested all its states but the last.
	w.outcome.met = len(w.sofar.moves) > 0 && (end != spent || len(w.sofar.moves) > 2)
	w.outcome.unsure = end == spent && !w.outcome.met
	return w.outcome, nil
}

// prepare sets the machine up for a move, and returns where it starts, or blocked.
func (w *walk) prepare(next move) int {
	w.forgetLaps()
	if w.thread = next.thread; next.thread >= 0 {
		return max(int(w.places[next.thread].Int), blocked)
	}
	if next.lands {
		i := slices.IndexFunc(w.pending, next.task.equal)
		w.pending = slices.Delete(slices.Clone(w.pending), i, i+1)
	}
	return w.begin(next.task)
}

// make makes a move and checks the state after it. It gives finished if all is well, and takes the move back unless that or failed.
func (w *walk) make(next move, run func(pc int) int, drawn bool) int {
	before := w.record
	end := w.prepare(next)
	if end != blocked {
		end = run(end)
	}
	if end == paused || end == finished || end == failed {
		w.sofar.moves = append(w.sofar.moves, w.completed(next, &before))
		if end == failed {
			return failed
		}
		if end = w.arrive(next.thread, end, drawn); end == finished || end == failed {
			return end
		}
		w.sofar.moves = w.sofar.moves[:len(w.sofar.moves)-1]
	}
	w.outcome.cuts += bit(end == cut)
	w.undo(&before)
	return end
}

// arrive checks the state after a move. One that the scope rules out is checked, and then cut.
func (w *walk) arrive(thread, end int, drawn bool) int {
	if thread >= 0 {
		if end == paused {
			end = w.pc + 1
		}
		w.set(w.places[thread], ir.Value{Int: int64(end)})
	}
	state, allowed := w.state(), false
	key := hashOf(w.fields).word(bit(len(w.pending) == 0))
	if !drawn || !w.checked[key] {
		if end := w.check(w.Check); end != finished {
			return end
		}
		if end := w.checkAtRest(w.AtRest); end != finished {
			return end
		}
		// What a monitor makes of a state depends on the run that led there.
		w.checked[key] = drawn && w.monitor == nil
	}
	if drawn {
		allowed, _ = w.grow(state, roomToWalk)
	} else {
		allowed = w.admits(w.scope, w.stateType, &state)
	}
	if !allowed {
		return cut
	}
	w.sofar.passed = append(w.sofar.passed, state)
	return w.checkProgress()
}

func (w *walk) checkAtRest(fn *ir.Func) int {
	if len(w.pending) > 0 {
		return finished
	}
	return w.check(fn)
}

// check runs a function with all its choices. If it can fail, that is the run's last move.
func (w *walk) check(fn *ir.Func) int {
	if fn == nil {
		return finished
	}
	before, last := w.record, move{thread: -1, task: call{fn: fn}, checks: true}
	defer w.undo(&before)
	switch end := w.explore(w.prepare(last), w.inScope(), func(end int) bool { return end == failed }); end {
	case blocked:
		return finished
	case failed:
		w.sofar.moves = append(w.sofar.moves, w.completed(last, &before))
		return failed
	default:
		return end
	}
}

// replay leaves out the moves that cannot be made.
func (w *walk) replay(t *trial) *trial {
	w.restart(w.firstMonitor())
	for i, next := range t.moves {
		if next.lands && !slices.ContainsFunc(w.pending, next.task.equal) {
			like := slices.IndexFunc(w.pending, func(task call) bool { return task.fn == next.task.fn && w.resembles(task, next.task) })
			if like < 0 {
				continue
			}
			next.task = w.pending[like]
		}
		if next.checks {
			continue
		}
		switch end := w.make(next, func(pc int) int { return w.follow(pc, next.picks, nil) }, false); {
		case end == failed:
			return w.sofar
		case end == spent || i == 0 && end != finished:
			return nil
		}
	}
	return nil
}

// resembles reports whether two tasks differ only in arguments that have a window, which shrinking may have changed.
func (w *walk) resembles(a, b call) bool {
	for i, param := range a.fn.Params {
		if w.windows.Domain(param.Type).Exact && !a.args[i].Equal(b.args[i]) {
			return false
		}
	}
	return true
}

func (w *walk) isReal(*trial) bool { return true }
