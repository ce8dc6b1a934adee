package refine

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// Delivered lists the searches that say whether a replicated type is right under a delivery.
// All but the one for gates erase them, so that a failing gate cannot hide what follows.
func Delivered(r *program.Replicated, delivery string) []obligation.Obligation {
	all := []obligation.Obligation{convergence(r, delivery)}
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
	if len(all) > 1 {
		joint := searchOf(&program.Cluster{Replicated: r, Delivery: delivery, Gates: program.Checked, Reads: r.Promises}, agreement, promisesKept, queryGates)
		for i := range all {
			all[i].Joint = joint
		}
	}
	return all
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

func queryGates(c *program.Cluster) (tests [][]ir.Stmt) {
	for _, query := range c.Parts(ir.PartQuery) {
		for replica := 0; replica < c.Size() && program.HasGate(query); replica++ {
			inputs := ir.Twins(query.Inputs())
			tests = append(tests, append(ir.ChooseAll(inputs), c.Run(replica, c.Call(replica, query, ir.ReadAll(inputs)))...))
		}
	}
	return tests
}
