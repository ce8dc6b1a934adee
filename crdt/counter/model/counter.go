// Package model is an operation-based counter, after Burckhardt, Gotsman, Yang and Zawirski.
//
// A replica counts at once, and gathers what it has counted into batches for the
// others. Each batch has to arrive exactly once, in any order. All counts wrap
// as Go's integers do, so past the limit the replicas still agree.
package model

import "github.com/movercheck/movercheck/actions"

type (
	// Replica numbers the replicas.
	Replica int
	// Count is a number of operations.
	Count uint64
	// Serial numbers one replica's batches from 1.
	Serial uint64
)

// Tally is some increments and decrements.
type Tally struct{ Ups, Downs Count }

// ID names a batch.
type ID struct {
	From   Replica
	Serial Serial
}

// Batch is the operations that one replica has made since its last.
type Batch struct {
	ID    ID
	Tally Tally
}

// State is one replica.
type State struct {
	Counter Tally  // all that it has applied
	Acc     Tally  // its own operations that it has not sent
	Sent    Serial // its last batch

	Received   actions.Set[ID] `mover:"ghost"`
	Overflowed bool            `mover:"ghost"` // a count of Counter has wrapped
}

// Inc adds one.
//
//mover:operation
func (s *State) Inc() {
	s.Counter.Ups++
	s.Acc.Ups++
	s.Overflowed = s.Overflowed || s.Counter.Ups == 0
}

// Dec takes one away.
//
//mover:operation
func (s *State) Dec() {
	s.Counter.Downs++
	s.Acc.Downs++
	s.Overflowed = s.Overflowed || s.Counter.Downs == 0
}

// Send broadcasts what has gathered.
//
//mover:send self=r effect=Receive
func (s *State) Send(r Replica) Batch {
	actions.Assume(s.Acc != Tally{})
	s.Sent++
	batch := Batch{ID{r, s.Sent}, s.Acc}
	s.Acc = Tally{}
	return batch
}

// Receive counts another replica's batch.
//
//mover:effect
func (s *State) Receive(batch Batch) {
	actions.Assert(!s.Received.Has(batch.ID))
	s.Received.Add(batch.ID)
	s.count(batch.Tally)
}

func (s *State) count(t Tally) {
	s.Counter.Ups += t.Ups
	s.Counter.Downs += t.Downs
	s.Overflowed = s.Overflowed || s.Counter.Ups < t.Ups || s.Counter.Downs < t.Downs
}

// Value is the increments less the decrements.
//
//mover:query
func (s *State) Value() int64 { return int64(s.Counter.Ups - s.Counter.Downs) }

// TypeOK is an invariant: what is still to be sent has been counted here, as the tallies show until one wraps.
func (s *State) TypeOK() bool {
	return s.Overflowed || s.Acc.Ups <= s.Counter.Ups && s.Acc.Downs <= s.Counter.Downs
}

// initial is the value that the counter starts at.
const initial int64 = 0

// CountsEachOnce is the promise: no operation is lost, or counted twice.
func (s *State) CountsEachOnce() bool {
	n := initial
	for range actions.Seen[struct{}](s.Inc) {
		n++
	}
	for range actions.Seen[struct{}](s.Dec) {
		n--
	}
	return s.Value() == n
}

// Shared is a witness: the replica has counted both its own operations and a batch.
func (s *State) Shared() bool { return s.Received.Len() > 0 && s.Acc != Tally{} }
