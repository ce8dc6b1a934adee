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
		if !touched.conflict(s.first, s.second) {
			continue
		}
		calls, plan := l.Plan(s.first, s.second)
		a, b := calls[0], calls[1]
		before, take := l.Snapshot(program.Written(l.Fields, s.first, s.second))
		swappedA, swappedB := a.Again(), b.Again()
		match, matched := before.Match("the other order", []program.Call{swappedB, swappedA},
			ir.ReadAll(slices.Concat(swappedA.Results, swappedB.Results)), ir.ReadAll(slices.Concat(a.Results, b.Results)))
		all = append(all, obligation.Obligation{
			Rule: "commutativity", Subjects: []string{s.first.Name, s.second.Name}, Pos: s.claimed.Pos,
			Claim:   fmt.Sprintf("whatever %s then %s can do, they can do in the other order", s.first.Name, s.second.Name),
			Failure: s.denial() + "it does not commute with " + s.other(),
			Hint:    commutativityHint(s),
			Local: l.Local(plan, a.AssumeGate(), b.AssumeGate(), take, a.Run(program.Erased), b.Run(program.Erased),
				match, []ir.Stmt{ir.Demand(s.claimed.Pos, matched, "")}),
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
