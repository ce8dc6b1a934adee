package fuzz

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// A walk shows a deadlock if it stops, and breaks liveness if it stops or closes a fair cycle
// while the goal is owed. That nothing can move is found by trying every choice, not a few.

// liveness is what a walk knows of its goal. States are numbered by the moves before them.
type liveness struct {
	owed    int          // the state from which the goal has been owed and false, or 0
	visited map[hash]int // the first visit to each state since then
	excused []int        // for each mover that is owed fairness, the last state in which it moved or could not
}

func (w *walk) checkProgress() int {
	if w.Stuck != nil {
		if end := w.checkStuck(); end != finished {
			return end
		}
	}
	if w.Liveness != nil {
		if end := w.checkLiveness(); end != finished || w.fuel >= 0 {
			return end
		}
		return spent
	}
	return finished
}

// can reports whether a move may end as wanted. When the fuel has run out, it may.
func (w *walk) can(next move, wanted func(end int) bool) bool {
	before := w.record
	defer w.undo(&before)
	pc := w.prepare(next)
	return pc != blocked && w.explore(pc, w.inScope(), wanted) != blocked
}

func moves(end int) bool { return end != blocked }

func (w *walk) checkStuck() int {
	threadIsLeft := slices.ContainsFunc(w.places, func(place *slot) bool { return place.Int != finished })
	from, pending := hashOf(w.fields), len(w.pending)
	changes := func(end int) bool {
		return end != blocked && (end != finished || hashOf(w.fields) != from || len(w.pending) != pending)
	}
	for _, next := range w.movers(nil) {
		wanted := moves
		if threadIsLeft && next.thread < 0 && !next.lands {
			wanted = changes
		}
		if w.can(next, wanted) {
			return finished
		}
	}
	return w.check(w.Stuck)
}

func (w *walk) fails(fn *ir.Func) bool {
	return w.can(move{thread: -1, task: call{fn: fn}}, func(end int) bool { return end == failed })
}

func (w *walk) checkLiveness() int {
	now, starts := len(w.sofar.moves), w.Liveness.Starts
	switch {
	case !w.fails(w.Liveness.Waits):
		w.owed = 0
	case w.owed == 0 && (starts == nil && now == 1 || starts != nil && w.fails(starts)):
		w.liveness = liveness{owed: now, visited: map[hash]int{}, excused: make([]int, len(w.Threads)+len(w.Liveness.Fair))}
	}
	if w.owed == 0 {
		return finished
	}
	last := w.sofar.moves[now-1]
	for i := range w.excused {
		next := move{thread: i}
		if i >= len(w.Threads) {
			next = move{thread: -1, task: call{fn: w.Liveness.Fair[i-len(w.Threads)]}}
		}
		if !w.can(next, moves) {
			w.excused[i] = now
		} else if last.thread == next.thread && last.task.fn == next.task.fn {
			w.excused[i] = max(w.excused[i], now-1)
		}
	}
	key := w.situation()
	if _, again := w.visited[key]; !again {
		w.visited[key] = now
	}
	for _, cycle := range []int{now, w.visited[key]} {
		if w.fuel >= 0 && !slices.ContainsFunc(w.excused, func(at int) bool { return at < cycle }) {
			w.sofar.lasso = &obligation.Lasso{Owed: w.owed, Cycle: cycle}
			return failed
		}
	}
	return finished
}

// situation is all that the rest of a walk depends on.
func (w *walk) situation() hash {
	key := hashOf(w.fields).word(int64(hashOf(w.places)))
	for i, thread := range w.Threads {
		if w.places[i].Int != finished {
			key = key.word(int64(hashOf(w.function(thread).locals)))
		}
	}
	for _, task := range w.pending {
		key += hash(w.function(task.fn).start).values(task.args)
	}
	return key
}
