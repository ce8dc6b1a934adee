package refine

import (
	"fmt"
	"strings"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// promises, the specification rule: each promise is true at every replica at
// all times, of the operations that it has applied and the order among them.
func promises(r *program.Replicated, delivery string) obligation.Obligation {
	names := namesOf(r.Promises)
	return obligation.Obligation{
		Rule: "specification", Subjects: names, Pos: r.Promises[0].Pos,
		Claim:   "every replica keeps " + strings.Join(names, " and "),
		Failure: "a replica breaks a promise under " + delivery + " delivery",
		Search:  searchOf(&program.Cluster{Replicated: r, Delivery: delivery, Gates: program.Erased, Reads: r.Promises}, promisesKept),
	}
}

func promisesKept(c *program.Cluster) [][]ir.Stmt { return trueEverywhere(c, c.Promises) }

func trueEverywhere(c *program.Cluster, claims []*ir.Func) (tests [][]ir.Stmt) {
	for replica := range c.Size() {
		for _, claim := range claims {
			tests = append(tests, c.At(replica, program.DemandForAll(claim, fmt.Sprintf("%s is false at replica %d", claim.Name, replica))))
		}
	}
	return tests
}
