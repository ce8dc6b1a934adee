package eval_test

import (
	"testing"

	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// The thread pauses three times and then reaches the goal.
func TestCycleMustBringAThreadBack(t *testing.T) {
	search := walk(&ir.Func{Name: "thread", Body: []ir.Stmt{&ir.Pause{}, &ir.Pause{}, &ir.Pause{}, ir.Set(ir.Read(at), number(2))}})
	search.Liveness = &obligation.Liveness{Waits: unmet}
	_, err := eval.ReplaySearch(search, &obligation.Witness{Moves: moves(start, nil), Lasso: &obligation.Lasso{Owed: 1, Cycle: 1}})
	wantError(t, err, "does not close")
}
