// Package model is the lookup of Chord, after Stoica, Morris, Karger, Kaashoek and Balakrishnan.
//
// Nodes are actors on a ring of ids that does not change. A node that gets a
// FindPredecessor either is the key's predecessor and answers the asker, or
// forwards the message along the longest finger that stops short of the key.
package model

import "github.com/movercheck/movercheck/actions"

const (
	bits = 3
	size = 1 << bits
)

type (
	// ID is a place on the ring: a node or a key.
	ID uint8
	// Request names one lookup.
	Request int
	// Kind is what a message says.
	Kind int
)

// The kinds of message.
const (
	Nothing Kind = iota
	FindPredecessor
	Predecessor
)

// Message asks for the predecessor of ID, or answers that ID is it.
type Message struct {
	Kind  Kind
	ID    ID
	Asker ID
}

// Slot is the place in a node's inbox for one lookup's message. A node takes its messages in any order.
type Slot struct {
	Node    ID
	Request Request
}

// State is all the nodes.
type State struct {
	Fingers   map[ID][bits]ID // finger i of n is the first node from n + 2^i on
	Inbox     map[Slot]Message
	Triggered actions.Set[ID] // the nodes that have had an answer

	Ring actions.Set[ID] `mover:"ghost"`
}

// Start gives the nodes of a ring their finger tables.
//
//mover:init
func (s *State) Start() {
	ring := members()
	s.Ring = ring
	for n := range actions.All[ID]() {
		if ring.Has(n) {
			s.Fingers[n] = fingers(ring, n)
		}
	}
}

func members() actions.Set[ID] {
	ring := actions.Choose[actions.Set[ID]]()
	actions.Assume(ring.Len() > 0)
	return ring
}

func fingers(ring actions.Set[ID], n ID) (table [bits]ID) {
	for i := range bits {
		table[i] = first(ring, n+1<<i, 1)
	}
	return table
}

// first is the first node that one meets by going round from an id in steps of the given length.
func first(ring actions.Set[ID], from, step ID) ID {
	for i := range size {
		if n := (from + ID(i)*step) % size; ring.Has(n) {
			return n
		}
	}
	return 0
}

// between reports whether x lies after a and before b. From a to a is once round the ring.
func between(a, x, b ID) bool {
	if a < b {
		return a < x && x < b
	}
	return a < x || x < b
}

// upTo is between with b included.
func upTo(a, x, b ID) bool { return between(a, x, b) || x == b }

// Lookup returns the last node before key. It carries each message from one actor to the next.
//
//mover:procedure linear=req
func (s *State) Lookup(req Request, asker, key ID) ID {
	actions.Requires(s.mayAsk(asker, key))
	to, m := asker, Message{FindPredecessor, key, asker}
	for m.Kind == FindPredecessor {
		s.Deliver(to, req, m)
		to, m = s.Process(to, req)
	}
	s.Deliver(to, req, m)
	return s.Trigger(to, req)
}

// mayAsk lets any node ask for any key.
func (s *State) mayAsk(asker, _ ID) bool { return s.Ring.Has(asker) }

// Deliver puts a message in node n's inbox.
//
//mover:action at=n linear=req
func (s *State) Deliver(n ID, req Request, m Message) {
	actions.Assert(s.Ring.Has(n))
	s.Inbox[Slot{n, req}] = m
}

// Process has node n handle a FindPredecessor, and returns the message that it sends.
//
//mover:action at=n linear=req
func (s *State) Process(n ID, req Request) (to ID, m Message) {
	m = s.Inbox[Slot{n, req}]
	delete(s.Inbox, Slot{n, req})
	table := s.Fingers[n]
	if upTo(n, m.ID, table[0]) {
		return m.Asker, Message{Predecessor, n, m.Asker}
	}
	return closestPreceding(table, n, m.ID), m
}

func closestPreceding(table [bits]ID, n, key ID) ID {
	for i := range bits {
		if finger := table[bits-1-i]; between(n, finger, key) {
			return finger
		}
	}
	return table[bits-1]
}

// Trigger has node n take the answer to its lookup.
//
//mover:action at=n linear=req
func (s *State) Trigger(n ID, req Request) ID {
	m := s.Inbox[Slot{n, req}]
	actions.Assert(m.Kind == Predecessor)
	delete(s.Inbox, Slot{n, req})
	s.Triggered.Add(n)
	return m.ID
}

// FingersAreRight is an invariant: each node's table is that of the ring.
func (s *State) FingersAreRight(n ID) bool {
	return !s.Ring.Has(n) || s.Fingers[n] == fingers(s.Ring, n)
}

// AtomicLookup is what Lookup promises: in one step, the asker learns the true predecessor.
//
//mover:spec
func (s *State) AtomicLookup(_ Request, asker, key ID) ID {
	s.Triggered.Add(asker)
	return first(s.Ring, key+size-1, size-1)
}

// Forwarded is a witness: a lookup has reached a node other than its asker.
func (s *State) Forwarded(n ID, req Request) bool {
	m := s.Inbox[Slot{n, req}]
	return m.Kind == FindPredecessor && m.Asker != n
}
