package smt

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// path is the conditions under which a run gets somewhere, the latest first.
type path struct {
	parent    *path
	cond, all *term
	depth     int
}

// state stands for all the runs that get to one place. It is nil if none does.
type state struct {
	path *path
	vars []*value // by slot
}

func (s *state) clone() *state { return &state{s.path, slices.Clone(s.vars)} }

// restart is a copy of a state whose conditions count from here.
func (e *encoder) restart(s *state) *state {
	return &state{&path{cond: e.yes, all: e.yes}, slices.Clone(s.vars)}
}

func (e *encoder) read(s *state, v *ir.Var) *value {
	found := e.lookup(s, v)
	if found == nil {
		panic("smt: " + v.Name + " is not declared")
	}
	return found
}

func (e *encoder) lookup(s *state, v *ir.Var) *value {
	if slot, ok := e.slots[v]; ok && slot < len(s.vars) {
		return s.vars[slot]
	}
	return nil
}

func (e *encoder) write(s *state, v *ir.Var, to *value) {
	slot, ok := e.slots[v]
	if !ok {
		slot = len(e.vars)
		e.slots[v], e.vars = slot, append(e.vars, v)
	}
	for len(s.vars) <= slot {
		s.vars = append(s.vars, nil)
	}
	s.vars[slot] = to
}

// assume keeps the runs in which a condition is true.
func (e *encoder) assume(s *state, cond *term) *state {
	if s == nil || cond == e.yes {
		return s
	}
	all := e.and(s.path.all, cond)
	if all == e.no {
		return nil
	}
	s.path = &path{s.path, cond, all, s.path.depth + 1}
	return s
}

// branch splits a state by a condition.
func (e *encoder) branch(s *state, cond *term) (then, otherwise *state) {
	switch cond {
	case e.yes:
		return s, nil
	case e.no:
		return nil, s
	}
	other := s.clone()
	return e.assume(s, cond), e.assume(other, e.not(cond))
}

// merge joins two states. Choices are unknowns, so no run is in both.
func (e *encoder) merge(a, b *state) *state {
	if a == nil {
		return b
	}
	if b == nil {
		return a
	}
	var onlyA, onlyB []*term
	shared, other := a.path, b.path
	for shared != other {
		if shared.depth >= other.depth {
			onlyA, shared = append(onlyA, shared.cond), shared.parent
		} else {
			onlyB, other = append(onlyB, other.cond), other.parent
		}
	}
	inA, inB := e.and(onlyA...), e.and(onlyB...)
	merged := &state{shared, make([]*value, min(len(a.vars), len(b.vars)))}
	for slot := range merged.vars {
		if a.vars[slot] != nil && b.vars[slot] != nil {
			merged.vars[slot] = e.either(e.vars[slot].Type, inA, a.vars[slot], b.vars[slot])
		}
	}
	return e.assume(merged, e.or(inA, inB))
}
