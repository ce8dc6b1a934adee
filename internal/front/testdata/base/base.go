// Package base is the model that the refused variants add to.
package base

import (
	"fmt"

	"github.com/movercheck/movercheck/actions"
)

type (
	Node  int
	ID    int
	Phase uint8
)

const (
	Idle Phase = iota
	Busy
	Done
)

type Box struct {
	M map[Node]int
	N int
}

type State struct {
	X, Y  int
	A     [3]int
	M     map[Node]int
	Up    map[Node]bool
	Pairs map[[2]Node]int
	Box   Box
	Set   actions.Set[Node]
	Queue actions.Seq[int]
	Last  ID
	Phase Phase
	Seen  int `mover:"ghost"`
}

func (s *State) String() string { return fmt.Sprint(s.X) }

//mover:action
func (s *State) Inc() int {
	s.X++
	return s.X
}

//mover:action at=n
func (s *State) Put(n Node, v int) { s.M[n] = v }

//mover:action at=n
func (s *State) Get(n Node) int { return s.M[n] }

//mover:spec
func (s *State) Ideal() {}

//mover:procedure
func (s *State) Twice() {
	s.Inc()
	s.Inc()
}

func (s *State) Small() bool { return s.X < 3 }
