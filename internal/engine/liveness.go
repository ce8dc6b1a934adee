package engine

import (
	"slices"

	"github.com/movercheck/movercheck/internal/obligation"
)

// graph is the steps between the states in which a search's goal is awaited.
//
// Liveness fails if one of its strongly connected components is fair: each
// mover that is owed fairness either steps within it or cannot step somewhere in it.
type graph struct {
	*worker
	movers  int     // threads, then fair environment actions
	waiting bitset  // the states in which the goal is false
	first   []int   // by state, where its edges start
	edges   []edge  // a target of -1 lies outside the graph
	origin  []int32 // by state, the one before it on a shortest path from a start, itself for a start, or -1
}

type edge struct{ to, mover int32 }

const unfair = -1

// mover numbers what is taking the current step.
func (w *worker) mover() int32 {
	if w.actor.kind == thread {
		return int32(w.actor.index)
	}
	if i := slices.Index(w.Liveness.Fair, w.actor.fn); i >= 0 {
		return int32(len(w.Threads) + i)
	}
	return unfair
}

// failsIn reports whether a check can fail in a visited state.
func (w *worker) failsIn(check *actor, number int) bool {
	w.enter(number)
	w.machine.tick()
	return w.fails(check)
}

// edgesAtOnce is how many edges are paid for at a time.
const edgesAtOnce = 1 << 12

func newGraph(w *worker) *graph {
	count := w.visited.count()
	w.account.reserve(48 * count)
	g := &graph{worker: w, movers: len(w.Threads) + len(w.Liveness.Fair), waiting: newBitset(count), first: make([]int, count+1)}
	waits, numberOf := w.add(checks, w.Liveness.Waits), w.visited.numbering()
	for number := range count {
		if w.failsIn(waits, number) {
			g.waiting.add(number)
		}
	}
	w.bare = false
	w.sawEdge = func(child []uint64) {
		to := -1
		if child != nil {
			to = numberOf(child)
		}
		if to >= 0 && !g.waiting.has(to) {
			to = -1
		}
		if len(g.edges)%edgesAtOnce == 0 {
			w.account.reserve(20 * edgesAtOnce)
		}
		g.edges = append(g.edges, edge{int32(to), w.mover()})
	}
	defer func() { w.sawEdge = nil }()
	for number := range count {
		if w.machine.tick(); g.waiting.has(number) {
			w.expand(number)
		}
		g.first[number+1] = len(g.edges)
	}
	return g
}

func (g *graph) from(state int) []edge { return g.edges[g.first[state]:g.first[state+1]] }

// reach finds the waiting states that a run can be in once the goal is owed, in breadth-first order.
func (g *graph) reach() (order []int) {
	g.origin = slices.Repeat([]int32{-1}, g.visited.count())
	starts := g.add(checks, g.Liveness.Starts)
	for number := range g.visited.count() {
		if g.waiting.has(number) && (starts == nil && g.visited.isInitial(number) || starts != nil && g.failsIn(starts, number)) {
			g.origin[number], order = int32(number), append(order, number)
		}
	}
	for i := 0; i < len(order); i++ {
		for _, e := range g.from(order[i]) {
			if e.to >= 0 && g.origin[e.to] < 0 {
				g.origin[e.to], order = int32(order[i]), append(order, int(e.to))
			}
		}
	}
	return order
}

// components numbers each state's strongly connected component from 1, by Tarjan's algorithm.
func (g *graph) components(roots []int) []int32 {
	type visit struct{ state, next int }
	count := g.visited.count()
	component, index, low := make([]int32, count), make([]int32, count), make([]int32, count)
	var path []visit
	var open []int
	var visits, found int32
	enter := func(state int) {
		visits++
		index[state], low[state] = visits, visits
		path, open = append(path, visit{state: state}), append(open, state)
	}
	for _, root := range roots {
		if index[root] == 0 {
			enter(root)
		}
		for len(path) > 0 {
			g.machine.tick()
			v := &path[len(path)-1]
			if edges := g.from(v.state); v.next < len(edges) {
				to := edges[v.next].to
				if v.next++; to >= 0 && index[to] == 0 {
					enter(int(to))
				} else if to >= 0 && component[to] == 0 {
					low[v.state] = min(low[v.state], index[to])
				}
				continue
			}
			state := v.state
			if path = path[:len(path)-1]; len(path) > 0 {
				caller := path[len(path)-1].state
				low[caller] = min(low[caller], low[state])
			}
			if low[state] == index[state] {
				for found++; component[state] == 0; open = open[:len(open)-1] {
					component[open[len(open)-1]] = found
				}
			}
		}
	}
	return component
}

// excuses adds the movers to which a run is fair if it visits the state, and takes its edges within the component, for ever.
func (g *graph) excuses(state int, component []int32, to bitset) {
	leaving := newBitset(g.movers)
	for _, e := range g.from(state) {
		switch {
		case e.mover == unfair:
		case e.to >= 0 && component[e.to] == component[state]:
			to.add(int(e.mover))
		default:
			leaving.add(int(e.mover))
		}
	}
	for mover := range g.movers {
		if !leaving.has(mover) {
			to.add(mover)
		}
	}
}

// lasso returns a fair run that never reaches the goal, or nil.
func (g *graph) lasso() *obligation.Witness {
	order := g.reach()
	component, excused := g.components(order), map[int32]bitset{}
	g.account.reserve(len(order) * (entryOverhead/2 + g.movers/8))
	for _, state := range order {
		if excused[component[state]] == nil {
			excused[component[state]] = newBitset(g.movers)
		}
		g.excuses(state, component, excused[component[state]])
	}
	for _, state := range order {
		if len(excused[component[state]].from(0)) == g.movers {
			return g.witness(state, component)
		}
	}
	return nil
}
