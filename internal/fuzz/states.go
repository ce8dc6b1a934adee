package fuzz

import (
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
	roomToGrow = 6
	// stepPatience is the patience for one step of a run of the model.
	stepPatience = 8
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
}

// instances is how often the premises have to be run to test one state.
func (p *population) instances(scope ir.Scope) (n int) {
	for _, premise := range p.premises {
		n += min(scope.Count(tupleOf(premise.claim.Params)), maxListed)
	}
	return n
}

func (f *fuzzer) clearStates() {
	f.legal = nil
	for _, p := range f.premises {
		clear(p.known)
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
			p.known[key] = f.satisfiesAll(p.claim, f.all)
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
	case len(f.legal) == 0 || f.oneIn(16):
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
	case way < 8 && len(f.source.Steps) > 0 && f.without&useRuns == 0:
		for range oneOf(f, runLengths) {
			f.step(oneOf(f, f.source.Steps))
		}
		return f.state()
	case way < 9:
		return state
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

// step runs an action, if it finds arguments that the action's Requires and gate admit.
func (f *fuzzer) step(action *ir.Func) {
	const tries = 4
	before := f.record
	for range tries {
		args := make([]ir.Value, len(action.Params))
		for i, param := range action.Params {
			args[i] = f.draw(param.Type)
		}
		admitted := true
		for _, claim := range action.Requires {
			admitted = admitted && f.satisfies(call{claim, args})
		}
		if admitted && f.attempt(f.begin(call{action, args}), stepPatience) == finished {
			return
		}
		f.undo(&before)
	}
}
