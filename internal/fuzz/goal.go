package fuzz

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// A case of a local obligation meets the premise if its state meets the premises
// and its run gets past every Assume to a goal, or to the end of the body.

// isGoal reports whether a statement asks what the obligation is about.
func isGoal(s ir.Stmt) bool {
	switch s := s.(type) {
	case *ir.Assert:
		return true
	case *ir.Exists:
		return s.Title != ""
	}
	return false
}

// endCounts is false if all the goals lie on branches that stop, so that a run which ends has gone round them.
func endCounts(body []ir.Stmt) bool {
	some := false
	ir.Walk(body, func(s ir.Stmt) { some = some || isGoal(s) })
	return !some || hasGoalOnWayOut(body)
}

func hasGoalOnWayOut(body []ir.Stmt) bool {
	if len(body) > 0 {
		if last, ok := body[len(body)-1].(*ir.Assume); ok && last.Cond == ir.False {
			return false
		}
	}
	return slices.ContainsFunc(body, func(s ir.Stmt) bool { return isGoal(s) || slices.ContainsFunc(ir.Children(s), hasGoalOnWayOut) })
}

// Unmet is the obligation that no case of local meets the premise.
func Unmet(local *obligation.Local) *obligation.Local {
	met, unmet := &ir.Assert{Cond: ir.False, Cause: ir.Goal}, *local
	unmet.Likely, unmet.Body = true, ir.Rewrite(local.Body, func(s ir.Stmt) ([]ir.Stmt, bool) {
		if isGoal(s) {
			return []ir.Stmt{met, s}, true
		}
		_, inner := s.(*ir.Exists)
		return []ir.Stmt{s}, inner
	})
	if endCounts(local.Body) {
		unmet.Body = append(unmet.Body, met)
	}
	return &unmet
}
