// Package engine is the exhaustive engine. It decides obligations by trying
// every case in their scope.
//
// An obligation's IR is flattened to instructions over scalar slots (layout.go,
// flatten*.go), sliced to what can affect the answer (slice.go) and compiled to
// closures (compile*.go), which run on a backtracking machine (machine.go).
// A local obligation is a depth-first walk in which a cell gets a value only
// when it is read (local.go, premise.go, checkpoint.go). A long walk takes turns
// with a solver, which looks at all its paths at once (shortcut.go, formula*.go, term.go, lead.go).
// A search is breadth first over packed states (search.go, expand.go, spent.go, table.go),
// and liveness is then decided on its graph (liveness.go, lasso.go).
package engine

import (
	"fmt"
	"maps"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// Name is how reports refer to this engine.
const Name = "exhaustive"

// NoStart begins the reason of a search that has no state at all.
const NoStart = "no initial state lies in the scope"

// maxGrowth bounds how often the layout makes room for values outside the window.
const maxGrowth = 256

// An attempt unwinds by panicking with one of these.
type (
	// giveUp says why the obligation stays undecided.
	giveUp string
	// outgrown lists values that the layout must have room for.
	outgrown []typedValue
	// overtaken says that the shortcut has filled in the result.
	overtaken struct{}
)

type typedValue struct {
	typ     *ir.Type
	value   ir.Value
	covered bool // a Cover named it
}

// DecideLocal decides a local obligation on the calling goroutine.
func DecideLocal(budget *Budget, local *obligation.Local) obligation.Result {
	short := &shortcut{local: local, account: &account{budget: budget}}
	defer short.account.close()
	return decide(budget, local.World, func(l *layout, a *account, result *obligation.Result) {
		w := newWalk(l, a, local)
		w.takeTurns(func() {
			if short.turn(result) {
				panic(overtaken{})
			}
		})
		w.run(result)
	})
}

// DecideSearch decides a search on all the budget's cores.
func DecideSearch(budget *Budget, search *obligation.Search) obligation.Result {
	kept := map[*ir.Func]bool{}
	for {
		found := decide(budget, search.World, func(l *layout, a *account, result *obligation.Result) {
			newSearch(l, a, search, kept).run(result)
		})
		if found.Verdict != "" {
			return found
		}
	}
}

type attempt func(*layout, *account, *obligation.Result)

// decide starts again with a larger layout whenever a run stores a map key or a
// sequence length that has no cell, so that results are always exact.
func decide(budget *Budget, world obligation.World, try attempt) obligation.Result {
	wide, covered := maps.Clone(world.Scope), maps.Clone(world.Scope)
	for range maxGrowth {
		result, missing := tryOnce(budget, newLayout(world, wide, covered), try)
		if missing == nil {
			return result
		}
		missing.addTo(wide, covered)
	}
	reason := fmt.Sprintf("it computes more than %d keys, lengths or results outside the scope", maxGrowth)
	return obligation.Result{Verdict: obligation.Undecided, Reason: reason}
}

func (missing outgrown) addTo(wide, covered ir.Scope) {
	for _, m := range missing {
		if wide[m.typ] = wide[m.typ].With(m.value); m.covered {
			covered[m.typ] = covered[m.typ].With(m.value)
		}
	}
}

func tryOnce(budget *Budget, l *layout, try attempt) (result obligation.Result, missing outgrown) {
	a := &account{budget: budget}
	defer a.close()
	defer func() {
		switch stop := recover().(type) {
		case nil, overtaken:
		case giveUp:
			result.Verdict, result.Reason = obligation.Undecided, string(stop)
		case outgrown:
			missing = stop
		default:
			panic(stop)
		}
	}()
	a.poll(0)
	try(l, a, &result)
	return result, nil
}
