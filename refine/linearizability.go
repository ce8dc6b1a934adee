package refine

import (
	"strings"

	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// linearizability: every history of calls and returns of the reduced program is
// one of the sequential specification. No linearization points are asked for.
func linearizability(p *program.Proof, l *program.Layer) []obligation.Obligation {
	if len(l.Operations) == 0 {
		return nil
	}
	return []obligation.Obligation{linearizable(&program.System{Proof: p, Layer: l, Clients: p.Search.Clients, GiveUp: p.Search.GiveUp})}
}

func linearizable(system *program.System) obligation.Obligation {
	last := system.Proof.Last()
	spec := newSpecification(system.Proof.Real)
	var names, specs []string
	for _, op := range last.Operations {
		spec.add(op.Name, issuing(last, op.To))
		names, specs = append(names, op.Name), append(specs, op.To.Name)
	}
	system.Gates = program.Assumed
	return obligation.Obligation{
		Rule: "linearizability", Subjects: names, Pos: last.Operations[0].To.Pos,
		Claim:   "every history of " + strings.Join(names, " and ") + " is one of " + strings.Join(specs, " and "),
		Failure: "this history of " + strings.Join(names, " and ") + " is not linearizable",
		Hint:    "No order of these calls respects real time and gives these results under " + strings.Join(specs, " and ") + ".",
		Search:  spec.monitored(system),
	}
}
