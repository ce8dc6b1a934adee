package engine

import (
	"slices"

	"github.com/movercheck/movercheck/internal/obligation"
)

// hop is an edge with its source.
type hop struct {
	from int
	edge
}

// witness spells out a run to a state of a fair component, and a fair cycle from there.
func (g *graph) witness(entry int, component []int32) *obligation.Witness {
	var approach []hop
	start := entry
	for before := int(g.origin[start]); before != start; start, before = before, int(g.origin[before]) {
		edges := g.from(before)
		approach = append(approach, hop{before, edges[slices.IndexFunc(edges, func(e edge) bool { return int(e.to) == start })]})
	}
	slices.Reverse(approach)
	moves := g.pathTo(start)
	lasso := &obligation.Lasso{Owed: len(moves), Cycle: len(moves) + len(approach)}
	for _, h := range slices.Concat(approach, g.fairCycle(entry, component)) {
		moves = append(moves, g.moveAlong(h))
	}
	return &obligation.Witness{Moves: moves, Lasso: lasso}
}

// fairCycle is empty if no mover that is owed fairness can step in the state.
func (g *graph) fairCycle(entry int, component []int32) (cycle []hop) {
	at := entry
	goTo := func(arrived func(state int) bool) {
		cycle = append(cycle, g.shortest(at, component, arrived)...)
		if len(cycle) > 0 {
			at = int(cycle[len(cycle)-1].to)
		}
	}
	for mover := range int32(g.movers) {
		steps := func(e edge) bool { return e.mover == mover }
		idle := func(state int) bool { return !slices.ContainsFunc(g.from(state), steps) }
		if idle(entry) || slices.ContainsFunc(cycle, func(h hop) bool { return steps(h.edge) || idle(int(h.to)) }) {
			continue
		}
		within := func(e edge) bool { return steps(e) && e.to >= 0 && component[e.to] == component[entry] }
		goTo(func(state int) bool { return idle(state) || slices.ContainsFunc(g.from(state), within) })
		if i := slices.IndexFunc(g.from(at), within); i >= 0 {
			cycle = append(cycle, hop{at, g.from(at)[i]})
			at = int(g.from(at)[i].to)
		}
	}
	goTo(func(state int) bool { return state == entry })
	return cycle
}

// shortest is a path within a component to the nearest wanted state, of which there is one.
func (g *graph) shortest(start int, component []int32, wanted func(state int) bool) (path []hop) {
	came := map[int]hop{start: {}}
	queue := []int{start}
	for ; !wanted(queue[0]); queue = queue[1:] {
		for _, e := range g.from(queue[0]) {
			if _, seen := came[int(e.to)]; !seen && e.to >= 0 && component[e.to] == component[start] {
				came[int(e.to)], queue = hop{queue[0], e}, append(queue, int(e.to))
			}
		}
	}
	for state := queue[0]; state != start; state = came[state].from {
		path = append(path, came[state])
	}
	slices.Reverse(path)
	return path
}

func (g *graph) moveAlong(h hop) obligation.Move {
	return g.moveFrom(h.from, h.from+1, func() bool { return g.mover() == h.mover && slices.Equal(g.child, g.visited.state(int(h.to))) })
}
