// Package counter is a state-based replicated type, which the refused variants in ../refused/counter add to.
package counter

import (
	"github.com/movercheck/movercheck/actions"
	"github.com/movercheck/movercheck/internal/front/testdata/tricky"
)

// Replica is a type that the differential test knows how to pick.
type Replica = tricky.Key

type State struct {
	Counts map[Replica]uint8
	Heard  actions.Set[Replica]
	Most   uint8
}

//mover:operation self=r
func (s *State) Increment(r Replica) { s.Counts[r]++ }

//mover:merge self=r
func (s *State) Merge(other *State, r Replica) {
	for k, n := range other.Counts {
		s.Counts[k] = max(s.Counts[k], n)
	}
	s.Heard = s.Heard.Union(other.Heard)
	if other.knows(r) {
		s.Heard.Add(r)
	}
	most := &other.Most
	s.Most = max(s.Most, *most, other.Value())
}

func (s *State) knows(r Replica) bool { return s.Counts[r] > 0 }

//mover:query
func (s *State) Value() (sum uint8) {
	for _, n := range s.Counts {
		sum += n
	}
	return sum
}

// Promise says that each increment counts once.
func (s *State) Promise() bool {
	var calls uint8
	for range actions.Seen[struct{}](s.Increment) {
		calls++
	}
	return s.Value() == calls
}
