// Package movers holds the rules of Lipton reduction: the obligations behind a
// claim that an action moves right or left, and the shape of a block.
//
// Each rule has its own file, which opens with its statement. The rules only
// make obligations. Use the root package to check a proof.
package movers

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// Obligations lists what this package's rules ask of a layer.
func Obligations(l *program.Layer) []obligation.Obligation {
	all := slices.Concat(commutativity(l), gatePreservation(l), failurePreservation(l), nonblocking(l), linearity(l))
	if l.Reduces() {
		all = slices.Concat(all, reduction(l), lateArms(l), abandoned(l), admission(l), termination(l))
	}
	return all
}

// swap is two neighbouring steps that some claim lets the proof exchange.
type swap struct {
	first, second *ir.Func
	claimed       *ir.Func
	direction     program.Mover
}

// swaps lists each ordered pair that shares a written field, and in which the first is a right mover or the second a left mover.
func swaps(l *program.Layer) []swap {
	var all []swap
	users := l.Users()
	for _, first := range l.Actions {
		for _, second := range users.Rivals(first) {
			switch {
			case l.Mover(first).Is(program.Right):
				all = append(all, swap{first, second, first, program.Right})
			case l.Mover(second).Is(program.Left):
				all = append(all, swap{first, second, second, program.Left})
			}
		}
	}
	return all
}

func (s swap) other() string {
	switch {
	case s.first == s.second:
		return "another " + s.first.Name
	case s.claimed == s.first:
		return s.second.Name
	default:
		return s.first.Name
	}
}

func (s swap) denial() string {
	return s.claimed.Name + " is not a " + s.direction.String() + " mover: "
}
