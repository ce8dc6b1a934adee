package engine

import (
	"github.com/movercheck/movercheck/internal/obligation"
)

// DecideByWalk is DecideLocal without the shortcut.
func DecideByWalk(budget *Budget, local *obligation.Local) obligation.Result {
	return decide(budget, local.World, func(l *layout, a *account, result *obligation.Result) { newWalk(l, a, local).run(result) })
}

// DecideByShortcut is DecideLocal without the first walk. It is undecided if there is no formula.
func DecideByShortcut(budget *Budget, local *obligation.Local) (result obligation.Result) {
	s := &shortcut{local: local, account: &account{budget: budget}}
	defer s.account.close()
	for !s.turn(&result) {
		if s.dropped {
			return obligation.Result{Verdict: obligation.Undecided}
		}
	}
	return result
}
