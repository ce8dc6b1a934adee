package check

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
	"github.com/movercheck/movercheck/internal/prooffile"
	"github.com/movercheck/movercheck/internal/report"
	"github.com/movercheck/movercheck/movers"
)

// describe fills in what the proof claims and assumes.
func (p *plan) describe(proof *program.Proof) {
	for _, l := range proof.Layers {
		if p.report.Reduced {
			p.report.Layers = append(p.report.Layers, report.Layer{Name: l.Name, Verdict: obligation.Holds, Claims: claimsOf(l)})
		}
	}
	if slices.ContainsFunc(p.tasks, func(t *task) bool { return t.Search != nil && len(t.Search.Threads) > 0 }) {
		clients := describeClients(proof, proof.Search)
		p.report.Clients = &clients
	}
	for _, entry := range proof.Real.Entries {
		for _, fn := range proof.Versions(entry) {
			// The search for `always` assumes no gate of its layer's actions.
			searched := slices.ContainsFunc(proof.Layers, func(l *program.Layer) bool { return len(l.Always) > 0 && l.Callee(entry).Name == fn.Name })
			for _, a := range assumedOf(entry, fn, searched) {
				a.Throughout = fn.Role != ir.Procedure && proof.Real.Callee(entry).Role == ir.Procedure
				p.report.Assumptions = append(p.report.Assumptions, a)
			}
		}
	}
}

func assumedOf(entry string, fn *ir.Func, gatesChecked bool) []report.Assumption {
	var all []report.Assumption
	for _, claim := range fn.Requires {
		all = append(all, report.Assumption{Entry: entry, Condition: claim.Name, Position: claim.Pos})
	}
	if fn.Role == ir.Procedure || gatesChecked {
		return all
	}
	for _, gate := range ir.Find[*ir.Assert](fn.Body) {
		a := report.Assumption{Entry: entry, Condition: gate.Text, Position: gate.Pos}
		if gate.Cause != ir.Gate {
			a.Condition = "this cannot happen: " + gate.Text
		}
		if !slices.Contains(all, a) {
			all = append(all, a)
		}
	}
	return all
}

func describeClients(proof *program.Proof, search prooffile.Search) report.Clients {
	described := report.Clients{Calls: []int{}}
	if len(proof.ClientEntries()) == 0 {
		return described
	}
	for _, client := range search.Clients {
		described.Calls = append(described.Calls, len(client.Calls))
	}
	described.GiveUp = search.GiveUp && slices.Max(described.Calls) > 1
	return described
}

func claimsOf(l *program.Layer) []report.Claim {
	claims := []report.Claim{}
	add := func(kind string, items []string) {
		if items = slices.DeleteFunc(items, isEmpty); len(items) > 0 {
			claims = append(claims, report.Claim{Kind: kind, Items: items})
		}
	}
	name := func(fn *ir.Func) string { return fn.Name }
	joined := func(word string) func(program.Step) string {
		return func(s program.Step) string { return s.Name + word + s.To.Name }
	}
	add("invariants", each(l.Invariants, name))
	add("contracts", each(slices.Concat(l.Actions, l.Procedures), func(fn *ir.Func) string {
		if len(program.Claims(fn)) == 0 {
			return ""
		}
		return fn.Name
	}))
	add("abstracts", each(l.Abstractions, joined(" to ")))
	add("movers", each(l.Actions, func(action *ir.Func) string {
		if l.Mover(action) == program.NonMover {
			return ""
		}
		return action.Name + ": " + l.Mover(action).String()
	}))
	if l.Reduces() {
		add("shapes", each(l.Reduced(), func(procedure *ir.Func) string { return procedure.Name + ": " + movers.Shape(l, procedure) }))
	}
	add("refines", each(l.Refinements, joined(" to ")))
	add("hides", each(l.Hide, func(field *ir.Var) string { return field.Name }))
	add("linearizable", each(l.Operations, joined(" to ")))
	add("always", each(l.Always, name))
	return claims
}

func each[T any](items []T, text func(T) string) []string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = text(item)
	}
	return texts
}
