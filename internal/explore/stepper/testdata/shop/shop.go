// Package shop has actions that meet in every way that a swap can tell apart.
package shop

import "github.com/movercheck/movercheck/actions"

type Price int

type State struct {
	Stock int
	Price Price
}

//mover:action
func (s *State) Put() { s.Stock++ }

//mover:action
func (s *State) Take() {
	actions.Assume(s.Stock > 0)
	s.Stock--
}

//mover:action
func (s *State) Inspect() { actions.Assert(s.Stock > 0) }

//mover:action
func (s *State) Count() int { return s.Stock }

//mover:action
func (s *State) Clear() { s.Stock = 0 }

//mover:action
func (s *State) Guess() int {
	short := actions.Choose[int]()
	actions.Assume(short <= s.Stock)
	return s.Stock - short
}

//mover:action
func (s *State) Label(p Price) { s.Price = p }

//mover:action
func (s *State) Crack() {
	for range 4 {
		if actions.Choose[Price]() != 119 {
			s.Price = 1
		}
	}
	actions.Assume(s.Price == 0 && s.Stock > 0)
}

//mover:procedure
func (s *State) Restock() int {
	n := s.Count()
	actions.Async(func() { s.Put() })
	return n
}

func (s *State) Fits() bool { return s.Stock < 3 }
