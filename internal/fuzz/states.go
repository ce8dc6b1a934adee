package fuzz

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// A blind state almost never meets the invariants. So a round begins at the model's
// start, and makes each further state from one that it has: by running actions, or
// by a small change, which also finds the legal states that no run reaches.

// population is the states of one round of a local obligation.
type population struct {
	source   *obligation.Local
	premises []premise
	legal    []ir.Value
}

// premise remembers its answers by the fields that it reads, since few of them change at a time.
type premise struct {
	claim *ir.Func
	reads []*slot
	known map[hash]bool
}

const (
	// roomToGrow is how many values of each type the states of a round may add to its palette.
	roomToGrow = 4
	// stepPatience is the patience for one step of a run of the model.
	stepPatience = 8
	// havocFuel is the charge for making a state, without which a loop that yields for ever would take minutes to run dry.
	havocFuel = 256
)

func (f *fuzzer) notePremises(local *obligation.Local) {
	f.source = local
	for _, claim := range local.Premises {
		p, touched := premise{claim: claim, known: map[hash]bool{}}, ir.Touches(claim.Body)
		for _, field := range local.Fields {
			if touched[field] {
				p.reads = append(p.reads, f.fieldOf[field])
			}
		}
		f.premises = append(f.premises, p)
	}
	// The cheap ones come first, and may spare the others.
	slices.SortStableFunc(f.premises, func(a, b premise) int { return a.instances(local.Scope) - b.instances(local.Scope) })
}

func (p premise) instances(scope ir.Scope) int {
	return min(scope.Count(tupleOf(p.claim.Params)), maxListed)
}

// instances is how often the premises have to be run to test one state.
func (p *population) instances(scope ir.Scope) (n int) {
	for _, premise := range p.premises {
		n += premise.instances(scope)
	}
	return n
}

// populate starts a round with some legal states along one run of the model.
func (f *fuzzer) populate() {
	f.legal = nil
	for _, p := range f.premises {
		clear(p.known)
	}
	state := f.initialState()
	for range oneOf(f, []int{0, 4, 8, 12}) {
		if next := f.advance(state, 3); f.isLegal(next, nil) {
			state, f.legal = next, append(f.legal, next)
		}
	}
}

// isLegal reports whether a state meets the facts and the premises. The scope grows to hold it.
func (f *fuzzer) isLegal(state ir.Value, facts []call) bool {
	before, scope := f.record, f.scope
	defer f.undo(&before)
	if f.load(state); !f.satisfiesEach(facts) {
		return false
	}
	_, legal := f.grow(state, roomToGrow)
	for i := 0; legal && i < len(f.premises); i++ {
		p := f.premises[i]
		key := hashOf(p.reads)
		if _, known := p.known[key]; !known {
			p.known[key] = f.satisfiesAll(p.claim, f.scope)
		}
		legal = p.known[key]
	}
	if !legal && !f.sameScope(scope, f.scope) {
		f.setScope(scope)
	}
	return legal
}

// startState is the state for the next case: a new legal one, or else an earlier one.
func (f *fuzzer) startState() (ir.Value, bool) {
	const tries = 3
	for range tries {
		if state := f.vary(f.parent()); f.isLegal(state, nil) {
			f.legal = append(f.legal, state)
			return state, true
		}
	}
	if len(f.legal) == 0 {
		return ir.Value{}, false
	}
	return oneOf(f, f.legal), true
}

// parent is mostly the latest state, so that runs get long.
func (f *fuzzer) parent() ir.Value {
	switch {
	case len(f.legal) == 0 || f.oneIn(32):
		return f.initialState()
	case f.oneIn(3):
		return oneOf(f, f.legal)
	default:
		return f.legal[len(f.legal)-1]
	}
}

func (f *fuzzer) initialState() ir.Value {
	before := f.record
	defer f.undo(&before)
	if init := f.source.Init; init != nil && f.without&useRuns == 0 && f.attempt(f.begin(call{fn: init}), stepPatience, failed) == finished {
		return f.state()
	}
	return f.plainest(f.stateType)
}

// laterState is a state that other threads may leave.
func (f *fuzzer) laterState(facts []call) (ir.Value, bool) {
	f.fuel -= havocFuel
	state := f.state()
	if len(f.legal) > 0 && f.oneIn(4) {
		state = oneOf(f, f.legal)
	}
	if f.oneIn(2) {
		state = f.vary(state)
	}
	return state, f.isLegal(state, facts)
}

var runLengths = []int{1, 1, 1, 2, 2, 3, 4, 12}

func (f *fuzzer) vary(state ir.Value) ir.Value {
	before := f.record
	defer f.undo(&before)
	f.load(state)
	switch way := f.random.Intn(20); {
	case way < 4 && f.bulk > 0 && len(f.fields) > 0:
		i := f.random.Intn(len(f.fields))
		return state.With(f.stateType, ir.Value{Int: int64(i)}, f.invent(f.fields[i].typ))
	case way < 8:
		return f.advance(state, oneOf(f, runLengths))
	case way < 12:
		return f.rename(f.stateType, state)
	case way < 13 || len(f.premises) == 0 && way < 16:
		return f.invent(f.stateType)
	}
	for {
		if state = f.mutate(f.stateType, state); f.oneIn(2) {
			return state
		}
	}
}

// advance is the state after some random actions.
func (f *fuzzer) advance(state ir.Value, steps int) ir.Value {
	before := f.record
	defer f.undo(&before)
	f.load(state)
	for ; steps > 0 && len(f.source.Steps) > 0 && f.without&useRuns == 0; steps-- {
		f.step(oneOf(f, f.source.Steps))
	}
	return f.state()
}

// step runs an action with random arguments. Then it may go on with one argument changed each time, as a call to many replicas does.
func (f *fuzzer) step(action *ir.Func) {
	const tries = 4
	args, ran := make([]ir.Value, len(action.Params)), false
	for try := 0; try < tries && !ran; try++ {
		for i, param := range action.Params {
			args[i] = f.draw(param.Type)
		}
		ran = f.perform(call{action, args})
	}
	if !ran || len(args) < 2 || f.oneIn(2) {
		return
	}
	i := f.random.Intn(len(args))
	if domain := f.scope.Domain(action.Params[i].Type); domain.Exact && domain.Count <= hugeWindow {
		for _, args[i] = range f.someKeys(action.Params[i].Type, f.random.Intn(domain.Count+1)) {
			f.perform(call{action, args})
		}
	}
}

// perform makes a call if its Requires and its gate admit it, and it does not wait.
func (f *fuzzer) perform(c call) bool {
	before := f.record
	isFalse := func(claim *ir.Func) bool { return !f.satisfies(call{claim, c.args}) }
	if !slices.ContainsFunc(c.fn.Requires, isFalse) && f.attempt(f.begin(c), stepPatience) == finished {
		return true
	}
	f.undo(&before)
	return false
}
