// Package model is a state-based register in which the last writer wins.
//
// A write is stamped with the wall clock, or just above the latest stamp that
// its replica has seen if the clock is behind that. Replicas send each other
// their payloads, which may be lost, repeated and reordered.
package model

import "github.com/movercheck/movercheck/actions"

type (
	// Replica numbers the replicas.
	Replica int
	// Value is what the register holds.
	Value string
	// Clock is a reading of the wall clock, which may stall or go back.
	Clock uint64
	// Time orders the writes.
	Time uint64
)

// Stamp puts all writes in one order.
type Stamp struct {
	Time    Time
	Replica Replica
}

// Less reports whether a is the older.
func (a Stamp) Less(b Stamp) bool {
	return a.Time < b.Time || a.Time == b.Time && a.Replica < b.Replica
}

// Payload is a value and the stamp of its write.
type Payload struct {
	Stamp Stamp
	Value Value
}

// State is one replica.
type State struct{ Payload Payload }

// lastTime is the largest Time. One more would wrap to 0.
const lastTime = 1<<64 - 1

// Assign replaces every value that this replica has seen. After the last Time no write can.
//
//mover:operation self=r
func (s *State) Assign(r Replica, v Value) {
	actions.Assume(s.Payload.Stamp.Time < lastTime)
	s.Payload = s.stamped(r, v)
}

func (s *State) stamped(r Replica, v Value) Payload {
	return Payload{Stamp{s.next(Time(actions.Now[Clock]())), r}, v}
}

func (s *State) next(now Time) Time { return max(now, s.Payload.Stamp.Time+1) }

// Receive keeps the later of this payload and another replica's.
//
//mover:merge
func (s *State) Receive(other *State) {
	actions.Assert(other.Payload.Stamp != s.Payload.Stamp || other.Payload == s.Payload) // a stamp names one write
	s.keepLater(other.Payload)
}

func (s *State) keepLater(p Payload) {
	if s.Payload.Stamp.Less(p.Stamp) {
		s.Payload = p
	}
}

// Get returns the value.
//
//mover:query
func (s *State) Get() Value { return s.Payload.Value }

// HoldsALastWrite is the promise: the value is that of a write that no other has replaced.
func (s *State) HoldsALastWrite() bool {
	written := false
	for write, v := range actions.Seen[Value](s.Assign) {
		replaced := false
		for later := range actions.Seen[Value](s.Assign) {
			replaced = replaced || write.Before(later)
		}
		if !replaced && v == s.Get() {
			return true
		}
		written = true
	}
	return !written && s.Get() == ""
}

// SettledAConflict is a witness: the replica has seen two writes of which neither saw the other.
func (s *State) SettledAConflict() bool {
	for a, x := range actions.Seen[Value](s.Assign) {
		for b, y := range actions.Seen[Value](s.Assign) {
			if x != y && !a.Before(b) && !b.Before(a) {
				return true
			}
		}
	}
	return false
}
