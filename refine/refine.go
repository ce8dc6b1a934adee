// Package refine holds the rules that tie a program to its specification:
// invariants, contracts, gates, abstraction, refinement, linearizability, safety
// and liveness, and those of replicated types.
//
// Each rule has its own file, which opens with its statement. The rules only
// make obligations. Use the root package to check a proof.
package refine

import (
	"slices"

	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// Obligations lists what this package's rules ask of one layer of a proof.
func Obligations(p *program.Proof, l *program.Layer) []obligation.Obligation {
	all := slices.Concat(invariant(l), contract(l), abstraction(l), Idempotence(l))
	if l.Reduces() {
		all = slices.Concat(all, gate(l), refinement(l), linearizability(p, l))
	}
	return slices.Concat(all, loops(l), safety(l), vacuity(l), fitsScope(l), arguments(p, l), choices(l))
}
