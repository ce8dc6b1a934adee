// Package model is the ABD multi-writer register of Attiya, Bar-Noy and Dolev.
//
// Every replica keeps one stamped value. A call asks a majority for the latest,
// then makes a majority hold its own. proofs/abd.yaml shows that this is linearizable.
package model

import "github.com/movercheck/movercheck/actions"

type (
	// Replica numbers the replicas.
	Replica int
	// Value is what the register holds.
	Value string
	// Time counts the writes that a write has seen before it.
	Time uint64
	// RequestID tells apart writes of the same Time.
	RequestID uint64
)

// lastTime is the largest Time. One more would wrap to 0.
const lastTime = 1<<64 - 1

// Timestamp puts all writes in one order.
type Timestamp struct {
	Time    Time
	Request RequestID
}

// Less reports whether a is the older.
func (a Timestamp) Less(b Timestamp) bool {
	return a.Time < b.Time || a.Time == b.Time && a.Request < b.Request
}

// Stamped is a value and the timestamp of its write.
type Stamped struct {
	TS    Timestamp
	Value Value
}

// Floor is the oldest that a call may return, and the replicas that held it, or
// later, when the call began. It is ghost: no replica ever sees one.
type Floor struct {
	TS      Timestamp
	Holders actions.Set[Replica]
}

// State is the replicas' memory, and what the proof keeps beside it.
type State struct {
	Mem map[Replica]Stamped

	Written  actions.Set[Stamped] `mover:"ghost"` // the initial value, and every write so far
	Done     Timestamp            `mover:"ghost"` // the latest timestamp of a finished call
	Register Value                `mover:"ghost"` // the specification's one cell
}

// Start counts the initial value as written.
//
//mover:init
func (s *State) Start() { s.Written.Add(Stamped{}) }

func majority() int { return actions.Count[Replica]()/2 + 1 }
