package refine

import (
	"fmt"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// convergence: replicas that have applied the same operations give the same answer to every query.
func convergence(r *program.Replicated, delivery string) obligation.Obligation {
	queries := r.Parts(ir.PartQuery)
	return obligation.Obligation{
		Rule: "convergence", Subjects: namesOf(queries), Pos: queries[0].Pos,
		Claim:   "replicas that have applied the same operations agree",
		Failure: "the replicas diverge under " + delivery + " delivery",
		Search:  searchOf(&program.Cluster{Replicated: r, Delivery: delivery, Gates: program.Erased}, agreement),
	}
}

func agreement(c *program.Cluster) (tests [][]ir.Stmt) {
	queries := c.Parts(ir.PartQuery)
	for b := range c.Size() {
		for a := range b {
			for _, query := range queries {
				inputs := ir.Twins(query.Inputs())
				first, second := c.Call(a, query, ir.ReadAll(inputs)), c.Call(b, query, ir.ReadAll(inputs))
				agree := ir.Demand(queries[0].Pos, ir.AllEqual(ir.ReadAll(first.Results), ir.ReadAll(second.Results)),
					fmt.Sprintf("replicas %d and %d have applied the same operations, and answer differently", a, b))
				tests = append(tests, slices.Concat(
					[]ir.Stmt{&ir.Assume{Cond: c.SeenAlike(a, b)}}, program.ChooseAnyKey(inputs), c.Run(a, first), c.Run(b, second), []ir.Stmt{agree}))
			}
		}
	}
	return tests
}
