package sat

import (
	"cmp"
	"slices"
)

const (
	shortestRun = 64 // conflicts between restarts
	firstRoom   = 4000
)

// learning is what a solver keeps from its conflicts.
type learning struct {
	learnt    []*clause
	literals  int // in learnt
	room      int // for learnt clauses; past that, the worse half go
	restarts  int64
	restartAt int64

	lemma, resolved []Lit // scratch
	steps           [][]Lit
}

// learn adds a clause that rules out the cause of a conflict, and goes back to where that forces a literal.
func (s *Solver) learn(conflict *clause) {
	s.conflicts++
	s.analyse(conflict)
	s.shorten()
	s.certify(conflict)
	c := &clause{lits: slices.Clone(s.lemma)}
	slices.SortFunc(c.lits, func(x, y Lit) int { return cmp.Compare(s.vars[y.node()].place, s.vars[x.node()].place) })
	for i, l := range c.lits {
		if i == 0 || s.level(l) != s.level(c.lits[i-1]) {
			c.levels++
		}
	}
	if len(c.lits) == 1 {
		s.backtrack(0)
	} else {
		s.backtrack(s.level(c.lits[1]))
		s.attach(c)
		s.learnt, s.literals = append(s.learnt, c), s.literals+len(c.lits)
	}
	s.set(c.lits[0], c)
	s.order.decay()
	if s.conflicts >= s.restartAt {
		s.restart()
	}
}

func (s *Solver) level(l Lit) int { return int(s.vars[l.node()].level) }

// analyse replaces literals of the latest decision by their reasons until one is left.
func (s *Solver) analyse(conflict *clause) {
	s.lemma, s.resolved = s.lemma[:0], s.resolved[:0]
	for open, at := 0, len(s.trail); ; {
		s.work += int64(len(conflict.lits))
		for _, l := range conflict.lits {
			if v := &s.vars[l.node()]; !v.seen && v.level > 0 {
				v.seen = true
				s.order.bump(l.node())
				if int(v.level) == len(s.levels) {
					open++
				} else {
					s.lemma = append(s.lemma, l)
				}
			}
		}
		for at--; !s.vars[s.trail[at].node()].seen; {
			at--
		}
		if open--; open == 0 {
			s.lemma = append(s.lemma, s.trail[at].Not())
			return
		}
		s.resolved, conflict = append(s.resolved, s.trail[at]), s.vars[s.trail[at].node()].reason
	}
}

// shorten drops each literal that the lemma's others force.
func (s *Solver) shorten() {
	isNew := func(l Lit) bool { return !s.vars[l.node()].seen && s.level(l) > 0 }
	s.lemma = slices.DeleteFunc(s.lemma, func(l Lit) bool {
		reason := s.vars[l.node()].reason
		if s.level(l) == len(s.levels) || reason == nil || slices.ContainsFunc(reason.lits, isNew) {
			return false
		}
		s.resolved = append(s.resolved, l)
		return true
	})
}

func (s *Solver) certify(conflict *clause) {
	slices.SortFunc(s.resolved, func(x, y Lit) int { return cmp.Compare(s.vars[x.node()].place, s.vars[y.node()].place) })
	s.steps = s.steps[:0]
	for _, l := range s.resolved {
		s.steps, s.vars[l.node()].seen = append(s.steps, s.vars[l.node()].reason.lits), false
	}
	for _, l := range s.lemma {
		s.vars[l.node()].seen = false
	}
	s.steps = append(s.steps, conflict.lits)
	s.certifier.derive(s.lemma, s.steps...)
}

// restart takes back every decision. The runs in between grow without bound, so the search ends.
func (s *Solver) restart() {
	s.backtrack(0)
	s.restarts++
	s.restartAt = s.conflicts + shortestRun*(s.restarts&-s.restarts)
	if len(s.learnt) < s.room {
		return
	}
	s.room += s.room / 8
	slices.SortStableFunc(s.learnt, func(x, y *clause) int { return x.levels - y.levels })
	for _, c := range s.learnt[len(s.learnt)/2:] {
		c.dropped, s.literals = true, s.literals-len(c.lits)
	}
	s.learnt = slices.Delete(s.learnt, len(s.learnt)/2, len(s.learnt))
}
