package refine

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// backstopStates bounds a search that only backs the others up. It runs alone once their joint search has failed, so it cannot make the proof hold.
const backstopStates = 200_000

// Delivered lists the searches that say whether a replicated type is right under a delivery.
// All but the one for gates erase them, so that a failing gate cannot hide what follows.
// They test the invariants too, as the local rule gives an effect only states and messages in the scope.
func Delivered(r *program.Replicated, localRules bool) []obligation.Obligation {
	delivery := r.Settings.Delivery.Text
	all := []obligation.Obligation{convergence(r, delivery)}
	kinds := []func(*program.Cluster) [][]ir.Stmt{agreement, promisesKept, queryGates}
	if len(r.Invariants) > 0 {
		kinds = append(kinds, invariantsKept)
		all = append(all, obligation.Obligation{
			Rule: "invariant", Subjects: namesOf(r.Invariants), Pos: r.Invariants[0].Pos,
			Claim: "the invariants are true at every replica", Failure: "an invariant is false under " + delivery + " delivery",
			Search: searchOf(&program.Cluster{Replicated: r, Delivery: delivery, Gates: program.Erased}, invariantsKept),
		})
		if localRules {
			all[len(all)-1].Search.MaxStates = backstopStates
		}
	}
	if len(r.Promises) > 0 {
		all = append(all, promises(r, delivery))
	}
	// The local rules assume the gates of effects, merges and sends, so no run may break one.
	gated := slices.DeleteFunc(append(slices.Clone(r.Actions), r.Init), func(fn *ir.Func) bool {
		return !program.HasGate(fn) || fn.Part == ir.PartOperation
	})
	if len(gated) > 0 {
		all = append(all, obligation.Obligation{
			Rule: "gate", Subjects: namesOf(gated), Pos: gated[0].Pos,
			Claim: "no gate fails at any replica", Failure: "a gate fails under " + delivery + " delivery",
			Search: searchOf(&program.Cluster{Replicated: r, Delivery: delivery, Gates: program.Checked}, queryGates),
		})
	}
	if senders := r.SendersOfOthers(); len(senders) > 0 {
		all, kinds = append(all, messagesFit(r, senders)), append(kinds, (*program.Cluster).MessagesFit)
	}
	if len(all) > 1 {
		joint := searchOf(&program.Cluster{Replicated: r, Delivery: delivery, Gates: program.Checked, Reads: r.Promises}, kinds...)
		for i := range all {
			all[i].Joint = joint
		}
	}
	return all
}

// messagesFit, part of the vacuity rule: a search stops at a message outside the scope, so no replica may stay inside on applying one.
func messagesFit(r *program.Replicated, senders []*ir.Func) obligation.Obligation {
	search := searchOf(&program.Cluster{Replicated: r, Delivery: r.Settings.Delivery.Text, Gates: program.Erased}, (*program.Cluster).MessagesFit)
	search.MaxStates = backstopStates
	return obligation.Obligation{
		Rule: "vacuity", Detail: "messages", Subjects: namesOf(senders), Pos: senders[0].Pos, Doubt: true,
		Claim: "a message leaves the scope only if the replicas that apply it would", Failure: "a message lies outside the scope, so no search delivers it",
		Hint:   "Add the value to the scope, or keep the message inside it with an Assume.",
		Search: search,
	}
}

// searchOf builds a cluster, and runs some tests in each of its states.
func searchOf(c *program.Cluster, kinds ...func(*program.Cluster) [][]ir.Stmt) *obligation.Search {
	search := c.Search()
	var tests [][]ir.Stmt
	for _, kind := range kinds {
		tests = append(tests, kind(c)...)
	}
	search.Check = &ir.Func{Name: "check", Body: []ir.Stmt{program.OneOf(tests...)}}
	return search
}

func invariantsKept(c *program.Cluster) [][]ir.Stmt { return trueEverywhere(c, c.Invariants) }

func queryGates(c *program.Cluster) (tests [][]ir.Stmt) {
	for _, query := range c.Parts(ir.PartQuery) {
		for replica := 0; replica < c.Size() && program.HasGate(query); replica++ {
			inputs := ir.Twins(query.Inputs())
			tests = append(tests, append(ir.ChooseAll(inputs), c.Run(replica, c.Call(replica, query, ir.ReadAll(inputs)))...))
		}
	}
	return tests
}
