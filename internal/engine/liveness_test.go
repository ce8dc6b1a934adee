package engine_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// nodes is the size of a random graph's window. The node of that number lies outside it.
const nodes = 6

// nodeSet has a bit for each node.
type nodeSet uint

const inside nodeSet = 1<<nodes - 1

func (s nodeSet) has(node int) bool { return s>>node&1 == 1 }

// relation is one action: the nodes that it can lead to from each.
type relation [nodes]nodeSet

// graph is a search whose state is one node, so that the reference can try every set of states.
type graph struct {
	actions       []relation
	fair          int // the first so many actions
	first         nodeSet
	owed, waiting nodeSet // owed is empty if the goal is owed from the start
}

func randomGraph(seed uint64) graph {
	r := rand.New(rand.NewPCG(seed, 2))
	some := func() nodeSet { return nodeSet(r.Uint()) & inside }
	g := graph{actions: make([]relation, 2+r.IntN(3)), first: 1 | 1<<r.IntN(nodes), waiting: some()}
	g.waiting |= some() // most nodes, to leave room for cycles
	if g.fair = len(g.actions) - r.IntN(3); r.IntN(2) == 0 {
		g.owed = some()
	}
	targets := nodes + r.IntN(2)
	for i := range g.actions {
		for range 3 + r.IntN(6) {
			g.actions[i][r.IntN(nodes)] |= 1 << r.IntN(targets)
		}
	}
	return g
}

// reach is where the steps that stay within a set lead from some nodes, those included.
func (g graph) reach(from, within nodeSet) nodeSet {
	for range nodes {
		for _, action := range g.actions {
			for node, to := range action {
				if from.has(node) {
					from |= to & within
				}
			}
		}
	}
	return from
}

// canStayIn reports whether a fair run can visit just these nodes for ever, or stop in the only one.
func (g graph) canStayIn(set nodeSet) bool {
	for node := range nodes {
		if set.has(node) && g.reach(1<<node, set) != set {
			return false
		}
	}
	for _, action := range g.actions[:g.fair] {
		excused := false
		for node, to := range action {
			excused = excused || set.has(node) && (to == 0 || to&set != 0)
		}
		if !excused {
			return false
		}
	}
	return true
}

func (g graph) liveness() obligation.Verdict {
	reached, owed := g.reach(g.first, ^nodeSet(0)), g.first
	if g.owed != 0 {
		owed = g.owed & reached
	}
	unmet := g.reach(owed&g.waiting, g.waiting)
	for set := nodeSet(1); set <= inside; set++ {
		if set&^unmet == 0 && g.canStayIn(set) {
			return obligation.Refuted
		}
	}
	if reached.has(nodes) {
		return obligation.Undecided
	}
	return obligation.Holds
}

// stuck is the verdict if a run may stop wherever it is not waiting.
func (g graph) stuck() obligation.Verdict {
	for node := range nodes {
		moves := slices.ContainsFunc(g.actions, func(action relation) bool { return action[node] != 0 })
		if !moves && (g.reach(g.first, inside) & g.waiting).has(node) {
			return obligation.Refuted
		}
	}
	return obligation.Holds
}

// search also returns a maker of functions that fail in some nodes.
func (g graph) search() (*obligation.Search, func(nodeSet) *ir.Func) {
	typ := &ir.Type{Kind: ir.KindInt, Name: "Node", Bits: 8}
	at := &ir.Var{Name: "At", Type: typ, State: true}
	number := func(node int) ir.Expr { return &ir.Const{Of: typ, Value: ir.Value{Int: int64(node)}} }
	among := func(v *ir.Var, set nodeSet) ir.Expr {
		var options []ir.Expr
		for node := range nodes + 1 {
			if set.has(node) {
				options = append(options, ir.Eq(ir.Read(v), number(node)))
			}
		}
		return ir.Or(options...)
	}
	step := func(action relation) *ir.Func {
		// A choice stays in the window, so it takes a second one to leave.
		to, leaves := ir.NewVar("to", typ), ir.NewVar("leaves", ir.Bool)
		var edges []ir.Expr
		for node, targets := range action {
			edges = append(edges, ir.And(among(at, 1<<node), among(to, targets)))
		}
		return &ir.Func{Name: "step", Body: append(ir.ChooseAll([]*ir.Var{to, leaves}),
			ir.When(ir.Read(leaves), ir.Set(ir.Read(to), number(nodes))), &ir.Assume{Cond: ir.Or(edges...)}, ir.Set(ir.Read(at), ir.Read(to)))}
	}
	search := &obligation.Search{
		World: obligation.World{Fields: []*ir.Var{at}, Scope: ir.Scope{typ: {Count: nodes}}}, Init: step(relation{g.first}),
	}
	for _, action := range g.actions {
		search.Environment = append(search.Environment, step(action))
	}
	return search, func(set nodeSet) *ir.Func { return &ir.Func{Body: []ir.Stmt{&ir.Assert{Cond: ir.Not(among(at, set))}}} }
}

func TestLivenessAgreesWithTryingEverySetOfStates(t *testing.T) {
	counts, stops, cycles := tally{}, uint64(0), uint64(0)
	for seed := range 5 * *seeds {
		g := randomGraph(seed)
		search, failsIn := g.search()
		search.Liveness = &obligation.Liveness{Waits: failsIn(g.waiting), Fair: search.Environment[:g.fair]}
		if g.owed != 0 {
			search.Liveness.Starts = failsIn(g.owed)
		}
		result := decideSearch(t, seed, search, 1)
		if want := g.liveness(); result.Verdict != want {
			t.Fatalf("seed %d: got %+v, want %s for %+v", seed, result, want, g)
		}
		counts[result.Verdict]++
		if w := result.Witness; w != nil && w.Lasso.Cycle == len(w.Moves) {
			stops++
		} else if w != nil {
			cycles++
		}
	}
	counts.wantBoth(t)
	if min(stops, cycles, counts[obligation.Undecided]) < *seeds/10 {
		t.Errorf("the random graphs are too one-sided: %d stops, %d cycles, %v", stops, cycles, counts)
	}
}

func TestStuckRunsJustWhereNothingCanMove(t *testing.T) {
	counts := tally{}
	for seed := range 5 * *seeds {
		g := randomGraph(seed)
		search, failsIn := g.search()
		search.Stuck = failsIn(g.waiting)
		result := decideSearch(t, seed, search, 1)
		if want := g.stuck(); result.Verdict != want {
			t.Fatalf("seed %d: got %+v, want %s for %+v", seed, result, want, g)
		}
		counts[result.Verdict]++
	}
	counts.wantBoth(t)
}
