package engine

import (
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/sat"
)

// A lead is the states of a failing run, as a solver found them. A walk that
// tries only those makes the choices and the witness, so a lead can be wrong
// without harm. The solver prefers the values that a walk tries first, which
// keeps the counterexample as plain as any other.

// eachWish visits each value of each cell of each state, in the order in which a walk tries them.
func (f *formula) eachWish(visit func(state anyState, cell int, o option)) {
	for _, state := range f.states {
		for cell, part := range f.layout.stateLeaves() {
			if part.outside {
				continue
			}
			d := f.layout.domain(part.typ, ir.Window)
			for attempt := range d.count {
				visit(state, cell, option{d.try(attempt), f.is(state.cells[cell], d.try(attempt))})
			}
		}
	}
}

func (f *formula) wishes() (all []sat.Lit) {
	f.eachWish(func(_ anyState, _ int, o option) { all = append(all, o.when) })
	return all
}

// leadTurns is how long a walk may follow a lead, in turns of the shortcut.
const leadTurns = 1 << 10

// followLead reports whether the states that the solver has found lead to a failure, and then fills in the result.
func (f *formula) followLead(solver *sat.Solver, local *obligation.Local, result *obligation.Result) bool {
	w, wish, turns := newWalk(f.layout, f.account, local), 0, 0
	w.lead = map[int][]int64{}
	f.eachWish(func(state anyState, cell int, o option) {
		if w.lead[state.havoc] == nil {
			w.lead[state.havoc] = make([]int64, len(state.cells))
		}
		if solver.Granted(wish) {
			w.lead[state.havoc][cell] = o.word
		}
		wish++
	})
	w.takeTurns(func() {
		if turns++; turns > leadTurns {
			panic(giveUp("the lead leaves too many choices"))
		}
	})
	var led obligation.Result
	if outgrows(func() { w.run(&led) }) != nil || led.Witness == nil {
		return false
	}
	result.Verdict, result.Witness, result.Cases = obligation.Refuted, led.Witness, result.Cases+led.Cases
	return true
}

// followFrom calls follow while the cells of the state have these values.
func (w *walk) followFrom(state []int64, follow func()) {
	for cell, word := range state {
		u := &w.machine.unknowns[firstStateSlot+cell]
		u.value, u.set = word, true
	}
	follow()
	for cell := range state {
		w.machine.unknowns[firstStateSlot+cell].set = false
	}
}
