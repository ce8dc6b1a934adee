// Package store has pairs of actions that meet in each of the ways that an example tells apart.
package store

import "github.com/movercheck/movercheck/actions"

type (
	Thread int
	Key    int
)

type State struct {
	Level map[Key]int
	Marks [2]int
	Owner Thread
}

// Raise commutes with itself, even on one entry.
//
//mover:action
func (s *State) Raise(k Key, n int) { s.Level[k] = max(s.Level[k], n) }

//mover:action
func (s *State) Mark(k Key, n int) { s.Marks[k] += n }

//mover:action linear=t
func (s *State) Lock(t Thread) {
	actions.Assume(s.Owner == 0 && t > 0)
	s.Owner = t
}

//mover:action linear=t
func (s *State) Unlock(t Thread) {
	actions.Requires(t > 0)
	actions.Assert(s.Owner == t)
	s.Owner = 0
}

func (s *State) Free() bool { return s.Owner >= 0 }

func (s *State) Low(Key) bool { return true }
