package smt

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// cover is a value that a run uses as a key, or that a Cover names. A choice of ir.Keys ranges over it, even beyond a window that is kept.
type cover struct {
	operand
	when *term
	laps []*term // the variables of the loops around it
}

func (e *encoder) cover(when *term, o operand) {
	e.covered = append(e.covered, cover{operand: o, when: when})
}

// coverLaps covers what any lap of a loop over unbounded values does.
func (e *encoder) coverLaps(before *state, lap *frame) {
	for _, c := range lap.covered {
		e.covered = append(e.covered, cover{c.operand, e.and(before.path.all, c.when), slices.Concat(lap.bound, c.laps)})
	}
}

// coveredSoFar returns the test of whether the run has covered a scalar by now.
func (e *encoder) coveredSoFar() func(*ir.Type, *term) *term {
	covered := e.covered
	return func(t *ir.Type, x *term) *term {
		return e.or(mapped(covered, func(c cover) *term {
			isIt := e.among([]operand{c.operand}, t, func(other *term) *term { return e.eq(x, other) })
			return e.exists(e.renamed(c.laps, e.and(c.when, isIt)))
		})...)
	}
}
