// Package model is a state-based observed-remove set without tombstones, cut down to one element.
//
// Each add is a dot, which is its replica and that one's count of adds. A replica
// that has counted past a dot and does not hold it knows that it was removed.
package model

import "github.com/movercheck/movercheck/actions"

type (
	// Replica numbers the replicas.
	Replica int
	// Count numbers one replica's adds from 1.
	Count uint64
)

// State is one replica.
type State struct {
	Clock map[Replica]Count // the adds that it has seen
	Dots  map[Replica]Count // each replica's latest add, or 0 if that has been removed
}

// Add puts the element in the set.
//
//mover:operation self=r
func (s *State) Add(r Replica) {
	actions.Assume(s.Clock[r] < 1<<64-1) // a count never wraps
	s.Clock[r]++
	s.Dots[r] = s.Clock[r]
}

// Remove undoes every add that this replica has seen.
//
//mover:operation
func (s *State) Remove() { clear(s.Dots) }

// Merge keeps a dot that both sides hold, or that one holds and the other has not seen.
//
//mover:merge
func (s *State) Merge(other *State) {
	for r := range actions.All[Replica]() {
		mine, theirs := s.Dots[r], other.Dots[r]
		if mine != theirs {
			mine, theirs = unseen(mine, other.Clock[r]), unseen(theirs, s.Clock[r])
		}
		s.Dots[r], s.Clock[r] = max(mine, theirs), max(s.Clock[r], other.Clock[r])
	}
}

func unseen(dot, clock Count) Count {
	if dot <= clock {
		return 0
	}
	return dot
}

// Lookup reports whether the element is in the set.
//
//mover:query
func (s *State) Lookup() bool {
	for _, dot := range s.Dots {
		if dot != 0 {
			return true
		}
	}
	return false
}

// DotsAreLatest is an invariant: a dot is its replica's latest add that has been seen here.
func (s *State) DotsAreLatest(r Replica) bool { return s.Dots[r] == 0 || s.Dots[r] == s.Clock[r] }

// AddWins is the promise: the element is in the set if some add has escaped every remove.
func (s *State) AddWins() bool {
	for add := range actions.Seen[struct{}](s.Add) {
		live := true
		for remove := range actions.Seen[struct{}](s.Remove) {
			live = live && !add.Before(remove)
		}
		if live {
			return s.Lookup()
		}
	}
	return !s.Lookup()
}
