// Package example is a model of a counter that a lock protects.
package example

import "github.com/movercheck/movercheck/actions"

// Thread names a caller.
type Thread int

// State is all that the threads share.
type State struct {
	Locked bool
	Owner  Thread `mover:"ghost"` // for the proof only
	Count  int
}

// Acquire waits until the lock is free, and takes it.
//
//mover:action linear=t
func (s *State) Acquire(t Thread) {
	actions.Assume(!s.Locked)
	s.Locked, s.Owner = true, t
}

// Release frees the lock. The proof shows that its caller holds it.
//
//mover:action linear=t
func (s *State) Release(t Thread) {
	actions.Assert(s.Locked && s.Owner == t)
	s.Locked = false
}

// Read returns the count.
//
//mover:action linear=t
func (s *State) Read(t Thread) int {
	actions.Assert(s.Locked && s.Owner == t)
	return s.Count
}

// Write sets the count.
//
//mover:action linear=t
func (s *State) Write(t Thread, n int) {
	actions.Assert(s.Locked && s.Owner == t)
	s.Count = n
}

// Increment adds one to the count in four steps, and returns the result.
//
//mover:procedure linear=t
func (s *State) Increment(t Thread) int {
	s.Acquire(t)
	n := s.Read(t) + 1
	s.Write(t, n)
	s.Release(t)
	return n
}

// AddOne is the one step that Increment should look like.
//
//mover:spec
func (s *State) AddOne(Thread) int {
	s.Count++
	return s.Count
}
