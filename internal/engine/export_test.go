package engine

import (
	"github.com/movercheck/movercheck/internal/obligation"
)

// DecideByWalk is DecideLocal without the shortcut.
func DecideByWalk(budget *Budget, local *obligation.Local) obligation.Result {
	return decide(budget, local.World, func(l *layout, a *account, result *obligation.Result) { newWalk(l, a, local).run(result) })
}

// DecideByShortcut is DecideLocal without the walk. It is refuted, with no
// witness, if a run may fail, and undecided if there is no formula.
func DecideByShortcut(budget *Budget, local *obligation.Local) (result obligation.Result) {
	s := &shortcut{local: local, account: &account{budget: budget}}
	defer s.account.close()
	for !s.turn(&result) {
		switch {
		case s.mayFail:
			return obligation.Result{Verdict: obligation.Refuted}
		case s.dropped:
			return obligation.Result{Verdict: obligation.Undecided}
		}
	}
	return result
}
