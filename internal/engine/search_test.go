package engine_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/movercheck/movercheck/internal/engine"
	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

func (m *maker) function() *ir.Func { return &ir.Func{Name: "f", Body: m.list(4, 1)} }

func decideSearch(t *testing.T, seed uint64, search *obligation.Search, cores int) obligation.Result {
	t.Helper()
	result := engine.DecideSearch(budget(t, cores), search)
	if result.Verdict == obligation.Refuted {
		if _, err := eval.ReplaySearch(search, result.Witness); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
	return result
}

// plainSearch is a search of the environment alone, on the reference evaluator.
func plainSearch(s *obligation.Search) (verdict obligation.Verdict, states, steps, cuts int64) {
	steps = 1 // Init
	seen := map[string]bool{}
	for queue := [][]ir.Value{eval.ZeroState(s.Fields)}; len(queue) > 0; queue = queue[1:] {
		state, inWindow := queue[0], true
		key := string(ir.Value{Items: state}.AppendKey(nil))
		if seen[key] {
			continue
		}
		seen[key] = true
		if slices.ContainsFunc(eval.Outcomes(s.Scope, s.Fields, s.Check, state, nil), fails) {
			return obligation.Refuted, 0, 0, 0
		}
		for i, field := range s.Fields {
			ir.Scalars(field.Type, state[i], func(t *ir.Type, v ir.Value) { inWindow = inWindow && s.Scope.Domain(t).Has(v) })
		}
		if !inWindow {
			cuts++
			continue
		}
		states++
		for _, action := range s.Environment {
			for _, o := range eval.Outcomes(s.Scope, s.Fields, action, state, nil) {
				if fails(o) {
					return obligation.Refuted, 0, 0, 0
				}
				queue, steps = append(queue, o.State), steps+1
			}
		}
	}
	return obligation.Holds, states, steps, cuts
}

func TestSearchAgreesWithPlainSearch(t *testing.T) {
	counts := tally{}
	for seed := range *seeds {
		m := newMaker(seed)
		m.world.Scope[m.number] = ir.Domain{First: -1, Count: 4}
		search := &obligation.Search{
			World: m.world, Init: &ir.Func{}, Environment: []*ir.Func{m.function(), m.function(), m.function()},
			Check: &ir.Func{Body: []ir.Stmt{&ir.Assert{Cond: m.likely()}}},
		}
		if seed%2 == 0 {
			m.spread(search)
		}
		result := decideSearch(t, seed, search, 1)
		verdict, states, _, cuts := plainSearch(search)
		if result.Verdict != verdict || verdict == obligation.Holds && (result.States != states || result.Cuts != cuts) {
			t.Fatalf("seed %d: got %+v, want %s with %d states and %d cut", seed, result, verdict, states, cuts)
		}
		counts[verdict]++
	}
	counts.wantBoth(t)
}

// command makes one choice and reads it at once. The engine never tries the values of a choice that nothing reads.
func (m *maker) command() *ir.Func {
	defer func() { m.locals = nil }()
	chosen := m.declare()
	never := &ir.Const{Of: m.number, Value: ir.Value{Int: 100}}
	body := []ir.Stmt{&ir.Choose{Var: chosen}, &ir.Assume{Cond: ir.Not(ir.Eq(ir.Read(chosen), never))}, &ir.Assume{Cond: ir.Or(m.cond(1), m.cond(1))}}
	for range 1 + m.IntN(2) {
		body = append(body, &ir.If{
			Cond: m.cond(1), Then: []ir.Stmt{ir.Set(m.place(1), m.value(1))}, Else: []ir.Stmt{ir.Set(ir.Entry(m.set, m.value(0)), m.cond(0))},
		})
	}
	return &ir.Func{Body: body}
}

func TestSearchTakesAsManyStepsAsPlainSearch(t *testing.T) {
	var total int64
	for seed := range *seeds / 4 {
		m := newMaker(seed)
		m.world.Scope[m.number] = ir.Domain{Count: 3}
		search := &obligation.Search{World: m.world, Init: &ir.Func{}, Check: &ir.Func{}, Environment: []*ir.Func{m.command(), m.command(), m.command(), m.command()}}
		if seed%2 == 0 {
			m.spread(search)
		}
		verdict, states, steps, cuts := plainSearch(search)
		if got, want := decideSearch(t, seed, search, 2), (obligation.Result{Verdict: verdict, States: states, Cases: steps, Cuts: cuts}); got != want {
			t.Fatalf("seed %d: got %+v, want %+v", seed, got, want)
		}
		total += steps
	}
	if total < 20*int64(*seeds) {
		t.Errorf("the searches take %d steps in all, too few to mean much", total)
	}
}

func (m *maker) threaded() *obligation.Search {
	m.world.Scope[m.number] = ir.Domain{Count: 3}
	param := m.declare()
	task := m.function()
	task.Params, m.locals = []*ir.Var{param}, nil
	search := &obligation.Search{
		World: m.world, Init: &ir.Func{}, Environment: []*ir.Func{m.function()},
		Check: &ir.Func{Body: []ir.Stmt{&ir.Assert{Cond: m.likely()}}},
	}
	m.extra = func() ir.Stmt {
		return oneOf[ir.Stmt](m, &ir.Pause{}, &ir.Post{Task: task, Args: []ir.Expr{m.value(0)}})
	}
	for range 2 {
		search.Threads = append(search.Threads, &ir.Func{Name: "t", Body: m.list(7, 1)})
	}
	return search
}

func TestDroppingSpentTasksKeepsTheVerdict(t *testing.T) {
	counts := tally{}
	for seed := range *seeds {
		search := newMaker(seed).threaded()
		dropping := decideSearch(t, seed, search, 1)
		search.AtRest = &ir.Func{} // which has to see every task land
		if keeping := decideSearch(t, seed, search, 1); dropping.Verdict != keeping.Verdict {
			t.Fatalf("seed %d: %s, but %s with every task kept", seed, dropping.Verdict, keeping.Verdict)
		}
		counts[dropping.Verdict]++
	}
	counts.wantBoth(t)
}

func TestSpentTaskThatComesBackToLifeStillLands(t *testing.T) {
	m := newMaker(0)
	one := &ir.Const{Of: m.number, Value: ir.Value{Int: 1}}
	copyX := &ir.Func{Name: "copy", Body: []ir.Stmt{ir.Set(ir.Read(m.y), ir.Read(m.x))}}
	search := &obligation.Search{
		World: m.world, Init: &ir.Func{},
		Threads: []*ir.Func{{Body: []ir.Stmt{&ir.Post{Task: copyX}, &ir.Pause{}, ir.Set(ir.Read(m.x), one)}}},
		Check:   &ir.Func{Body: []ir.Stmt{&ir.Assert{Cond: ir.Not(ir.Eq(ir.Read(m.y), one))}}},
	}
	if result := decideSearch(t, 0, search, 1); result.Verdict != obligation.Refuted {
		t.Errorf("got %+v, want refuted", result)
	}
}

func TestSearchIsTheSameOnAnyNumberOfCores(t *testing.T) {
	var largest int64
	for seed := range *seeds / 4 {
		m := newMaker(seed)
		search := m.threaded()
		// Enough states for several chunks.
		m.world.Scope[m.number] = ir.Domain{Count: 5}
		anyPair := ir.Twins([]*ir.Var{m.x, m.y})
		search.Environment = append(search.Environment, &ir.Func{Body: append(ir.ChooseAll(anyPair),
			ir.Set(ir.Entry(m.set, ir.Read(anyPair[0])), ir.True), ir.Set(ir.Read(m.y), ir.Read(anyPair[1])))})
		one, many := decideSearch(t, seed, search, 1), decideSearch(t, seed, search, 4)
		if !reflect.DeepEqual(one, many) {
			t.Fatalf("seed %d: one core gives %+v, four give %+v", seed, one, many)
		}
		largest = max(largest, one.States)
	}
	if largest < 2000 {
		t.Errorf("the largest search has %d states, too few to share out", largest)
	}
}
