package movers

import (
	"fmt"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// commutativity: where both gates hold, each outcome of first;second is an
// outcome of second;first. An outcome is the state and both results, with the
// gates erased. Pairs whose footprints cannot conflict need no obligation.
func commutativity(l *program.Layer) []obligation.Obligation {
	var all []obligation.Obligation
	touched := footprints{}
	for _, s := range swaps(l) {
		claim := fmt.Sprintf("whatever %s then %s can do, they can do in the other order", s.first.Name, s.second.Name)
		subjects := []string{s.first.Name, s.second.Name}
		if !touched.conflict(s.first, s.second) {
			if touched.shareFields(s.first, s.second) {
				claim += ", since each keeps to the entries of its own linear value"
				all = append(all, obligation.Obligation{Rule: "commutativity", Subjects: subjects, Pos: s.claimed.Pos, Claim: claim})
			}
			continue
		}
		calls, plan := l.Plan(s.first, s.second)
		a, b := calls[0], calls[1]
		before, take := l.Snapshot(program.Written(l.Fields, s.first, s.second))
		swapped := func(title string, lateA, earlyB program.Call) ([]ir.Stmt, ir.Expr) {
			return before.Match(title, program.Erased, []program.Call{earlyB, lateA},
				ir.ReadAll(slices.Concat(lateA.Results, earlyB.Results)), ir.ReadAll(slices.Concat(a.Results, b.Results)))
		}
		match, matched := swapped("the other order", a.Again(), b.Again())
		goal := slices.Concat(match, []ir.Stmt{ir.Demand(s.claimed.Pos, matched, "")})
		mirrorA, declareA := a.Mirror()
		mirrorB, declareB := b.Mirror()
		if len(declareA)+len(declareB) > 0 {
			match, matched = swapped("", mirrorA, mirrorB)
			goal = slices.Concat(match, []ir.Stmt{ir.When(ir.Not(matched), goal...)})
		}
		all = append(all, obligation.Obligation{
			Rule: "commutativity", Subjects: subjects, Pos: s.claimed.Pos, Claim: claim,
			Failure: s.denial() + "it does not commute with " + s.other(),
			Hint:    commutativityHint(s),
			Local: l.Local(plan, a.AssumeGate(), b.AssumeGate(), take, declareA, declareB,
				a.Run(program.Erased), b.Run(program.Erased), goal),
		})
	}
	return all
}

func commutativityHint(s swap) string {
	switch {
	case !program.Writes(s.claimed) && s.direction == program.Right:
		return "A read moves right only if it may also return older values: abstract it."
	case !program.Writes(s.first) && s.first != s.claimed:
		return "A read that has happened must be able to happen later with the same result: abstract " + s.first.Name + "."
	default:
		return "If these calls cannot meet in this state, say why in a gate, an invariant or a linear parameter. Otherwise drop the claim and yield."
	}
}
