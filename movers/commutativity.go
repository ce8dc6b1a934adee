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
		all = append(all, obligation.Obligation{
			Rule: "commutativity", Subjects: subjects, Pos: s.claimed.Pos, Claim: claim,
			Failure: s.denial() + "it does not commute with " + s.other(),
			Hint:    commutativityHint(s),
			Local: afterBoth(l, s, func(e exchange) []ir.Stmt {
				match, matched := e.match("the other order")
				return append(match, ir.Demand(s.claimed.Pos, matched, ""))
			}),
		})
		if types := l.ChosenWindows(s.first, s.second); types != nil {
			all = append(all, swapsInside(l, s, types))
		}
	}
	return all
}

// exchange is a run of two calls, and the same calls in the other order.
type exchange struct {
	before      program.Snapshot
	swapped     []program.Call
	got, wanted []ir.Expr
}

func (e exchange) match(title string) ([]ir.Stmt, ir.Expr) {
	return e.before.Match(title, program.Erased, e.swapped, e.got, e.wanted)
}

// afterBoth runs the two calls and then the goal, unless the other order matches with the very same choices.
func afterBoth(l *program.Layer, s swap, goalOf func(exchange) []ir.Stmt) *obligation.Local {
	calls, plan := l.Plan(s.first, s.second)
	a, b := calls[0], calls[1]
	before, take := l.Snapshot(program.Written(l.Fields, s.first, s.second))
	exchanged := func(lateA, earlyB program.Call) exchange {
		return exchange{before, []program.Call{earlyB, lateA},
			ir.ReadAll(slices.Concat(lateA.Results, earlyB.Results)), ir.ReadAll(slices.Concat(a.Results, b.Results))}
	}
	goal := goalOf(exchanged(a.Again(), b.Again()))
	mirrorA, declareA := a.Mirror()
	mirrorB, declareB := b.Mirror()
	if len(declareA)+len(declareB) > 0 {
		match, matched := exchanged(mirrorA, mirrorB).match("")
		goal = slices.Concat(match, []ir.Stmt{ir.When(ir.Not(matched), goal...)})
	}
	return l.Local(plan, a.AssumeGate(), b.AssumeGate(), take, declareA, declareB, a.Run(program.Erased), b.Run(program.Erased), goal)
}

// swapsInside, part of the vacuity rule: no later rule makes a choice outside the windows, so a run that stays inside must not need one to swap.
func swapsInside(l *program.Layer, s swap, types []*ir.Type) obligation.Obligation {
	return obligation.Obligation{
		Rule: "vacuity", Detail: "swap", Subjects: []string{s.first.Name, s.second.Name}, Pos: s.claimed.Pos, Doubt: true, Edges: types,
		Claim:   fmt.Sprintf("where %s then %s stay in the scope, so can their choices in the other order", s.first.Name, s.second.Name),
		Failure: fmt.Sprintf("%s commutes with %s only by a choice outside the scope, which no other rule makes", s.claimed.Name, s.other()),
		Hint:    "Let it take that step without such a choice, or use --engine smt.",
		Local: afterBoth(l, s, func(e exchange) []ir.Stmt {
			test, left := e.before.Outside(e.wanted)
			matchInside, inside := e.before.MatchAllInside(e.swapped, e.got, e.wanted)
			match, matched := e.match("the other order")
			return slices.Concat(test, []ir.Stmt{&ir.Assume{Cond: ir.Not(left)}}, matchInside, []ir.Stmt{&ir.Assume{Cond: ir.Not(inside)}},
				match, []ir.Stmt{ir.Demand(s.claimed.Pos, ir.Not(matched), "the state and the results stay in the scope")})
		}),
	}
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
