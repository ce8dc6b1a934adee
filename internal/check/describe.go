package check

import (
	"fmt"
	"slices"
	"strings"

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
			p.report.Layers = append(p.report.Layers, report.Layer{Name: l.Name, Verdict: obligation.Holds, Claims: claimsOf(l, proof.Replicated, true)})
		}
	}
	if claims := claimsOfRuns(proof); len(claims) > 0 && p.report.Reduced {
		p.report.Layers = append(p.report.Layers, report.Layer{Name: report.RunsLayer, Verdict: obligation.Holds, Claims: claims})
	}
	threaded := slices.DeleteFunc(slices.Clone(p.tasks), func(t *task) bool { return t.Search == nil || len(t.Search.Threads) == 0 })
	if r := proof.Replicated; r != nil {
		s := r.Settings
		p.report.Replicated = &report.Replicated{Replicas: s.Replicas, Operations: s.Operations, Restarts: s.Restarts, Delivery: s.Delivery.Text}
		if r.Merge() != nil {
			p.report.Replicated.Mailbox = &s.Mailbox
		}
	} else if len(threaded) > 0 {
		clients := describeClients(proof, proof.Search)
		clients.GiveUp = clients.GiveUp && slices.ContainsFunc(threaded, func(t *task) bool { return t.entry.Layer != report.RunsLayer })
		p.report.Clients = &clients
	}
	if !p.report.Reduced {
		p.report.Unchecked = p.unchecked(proof)
	}
	p.listAssumptions(proof)
}

// unchecked lists the claims that the searches alone have not tested.
func (p *plan) unchecked(proof *program.Proof) []report.Claim {
	tested := func(rule, item string) bool {
		subject, _, _ := strings.Cut(item, " ")
		return slices.ContainsFunc(p.tasks, func(t *task) bool { return t.Rule == rule && slices.Contains(t.Subjects, subject) })
	}
	// A kind that is not here is always tested, or is no claim of its own.
	testedBy := map[string]string{
		"invariants": "invariant", "contracts": "contract", "refines": "refinement",
		"abstracts": "", "movers": "", "commute": "", "lattice": "", "idempotent": "",
	}
	var claims claimList
	for _, l := range proof.Layers {
		for _, claim := range claimsOf(l, proof.Replicated, false) {
			if rule, listed := testedBy[claim.Kind]; listed {
				claims.addNew(claim.Kind, slices.DeleteFunc(claim.Items, func(item string) bool { return tested(rule, item) }))
			}
		}
	}
	for _, t := range p.tasks {
		kind := map[string]string{"gate": "gates", "safety": "always", "refinement": "refines"}[t.Rule]
		claims.addNew(kind, each(t.Without, func(entry string) string { return "in runs with " + entry }))
		if t.WithoutGivingUp {
			claims.addNew(kind, []string{"in runs where a client gives up"})
		}
	}
	return claims
}

func describeClients(proof *program.Proof, search prooffile.Search) report.Clients {
	described := report.Clients{Calls: []int{}}
	if len(proof.ClientEntries()) == 0 {
		return described
	}
	anyListed := slices.ContainsFunc(search.Clients, func(c prooffile.Client) bool { return c.Calls[0] != nil })
	for _, client := range search.Clients {
		described.Calls = append(described.Calls, len(client.Calls))
		if anyListed {
			described.Operations = append(described.Operations, each(client.Calls, operationOf))
		}
	}
	described.GiveUp = search.GivesUpAndCallsAgain()
	return described
}

func operationOf(allowed []prooffile.Name) string {
	if allowed == nil {
		return "*"
	}
	return allowed[0].Text
}

type claimList []report.Claim

func (c *claimList) add(kind string, items []string) {
	if items = slices.DeleteFunc(items, isEmpty); len(items) > 0 {
		*c = append(*c, report.Claim{Kind: kind, Items: items})
	}
}

// addNew keeps to one entry for each kind, and lists no item twice.
func (c *claimList) addNew(kind string, items []string) {
	i := slices.IndexFunc(*c, func(claim report.Claim) bool { return claim.Kind == kind })
	if i < 0 {
		c.add(kind, items)
		return
	}
	known := &(*c)[i]
	known.Items = append(known.Items, slices.DeleteFunc(items, func(item string) bool { return slices.Contains(known.Items, item) })...)
}

func name(fn *ir.Func) string { return fn.Name }

func claimsOfRuns(proof *program.Proof) []report.Claim {
	var claims claimList
	runs, ends := proof.Runs, "every call returns"
	if r := proof.Replicated; r != nil {
		claims.add("converges", each(r.Parts(ir.PartQuery), name))
		claims.add("promises", each(r.Promises, name))
		ends = fmt.Sprintf("each replica finishes any %d steps", r.Settings.Steps)
	}
	if runs.DeadlockFree != nil {
		claims.add("deadlock", []string{"none"})
	}
	live := each(runs.Goals, func(goal program.Goal) string {
		if goal.From == nil {
			return "eventually " + goal.To.Name
		}
		return goal.From.Name + " leads to " + goal.To.Name
	})
	if runs.Terminates != nil {
		live = append(live, ends)
	}
	claims.add("liveness", live)
	claims.add("fair", slices.Clone(runs.Fair))
	claims.add("sometimes", each(runs.Sometimes, name))
	return claims
}

func claimsOf(l *program.Layer, r *program.Replicated, withShapes bool) []report.Claim {
	claims := claimList{}
	add := claims.add
	joined := func(word string) func(program.Step) string {
		return func(s program.Step) string { return s.Name + word + s.To.Name }
	}
	add("invariants", each(l.Invariants, name))
	add("contracts", each(slices.Concat(l.Actions, l.Procedures), func(fn *ir.Func) string {
		if len(program.Claims(fn)) == 0 || r != nil {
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
	if withShapes && l.Reduces() {
		add("shapes", each(l.Reduced(), func(procedure *ir.Func) string { return procedure.Name + ": " + movers.Shape(l, procedure) }))
	}
	if r != nil && r.Settings.Delivery.Text != prooffile.Total {
		add("commute", each(r.Parts(ir.PartEffect), name))
		add("lattice", each(r.Parts(ir.PartMerge), name))
	}
	add("idempotent", each(l.Idempotent, name))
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
