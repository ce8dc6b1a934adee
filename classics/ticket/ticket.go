// Package ticket is a ticket lock around a counter.
//
// A thread draws the next ticket and waits until that one is served, so threads enter in the order of their draws.
package ticket

import "github.com/movercheck/movercheck/actions"

type (
	// Thread names a thread.
	Thread int
	// Ticket is a place in the queue, from 1 on.
	Ticket int
	// Count is what the lock protects.
	Count int
)

// State is the lock and the counter.
type State struct {
	Next, Serving Ticket
	Mine          map[Thread]Ticket // each thread's own variable; 0 for no ticket
	Counter       Count

	Inside actions.Set[Thread] `mover:"ghost"`
}

// Start leaves the lock free.
//
//mover:init
func (s *State) Start() { s.Next, s.Serving = 1, 1 }

func after(ticket Ticket) Ticket { return ticket + 1 }

// Increment adds one to the counter, under the lock.
//
//mover:procedure linear=t
func (s *State) Increment(t Thread) {
	s.Draw(t)
	actions.Yield()
	s.Await(t)
	n := s.Load(t)
	s.Store(t, n+1)
	s.Release(t)
}

// Draw is a fetch-and-add.
//
//mover:action linear=t
func (s *State) Draw(t Thread) {
	actions.Assert(!s.Inside.Has(t))
	actions.Assume(s.Next < 1<<63-1) // the int never overflows
	s.Mine[t], s.Next = s.Next, after(s.Next)
}

// Await spins until the thread's ticket is served.
//
//mover:action linear=t
func (s *State) Await(t Thread) {
	actions.Assume(s.Mine[t] == s.Serving)
	s.Inside.Add(t)
}

// Release serves the next ticket.
//
//mover:action linear=t
func (s *State) Release(t Thread) {
	actions.Assert(s.Inside.Has(t))
	s.Inside.Remove(t)
	s.Mine[t], s.Serving = 0, after(s.Serving)
}

// Load reads the counter.
//
//mover:action linear=t
func (s *State) Load(t Thread) Count {
	actions.Assert(s.Inside.Has(t))
	return s.Counter
}

// Store writes the counter.
//
//mover:action linear=t
func (s *State) Store(t Thread, n Count) {
	actions.Assert(s.Inside.Has(t))
	s.Counter = n
}

// AddOne is what Increment promises to a thread that does not hold the lock already.
//
//mover:spec linear=t
func (s *State) AddOne(t Thread) {
	actions.Assert(!s.Inside.Has(t))
	s.Counter++
}

// TicketsAreDrawn is an invariant: nobody has the next ticket yet, and 0 is never served.
func (s *State) TicketsAreDrawn(t Thread) bool {
	return s.Serving > 0 && s.Next > 0 && s.Mine[t] < s.Next
}

// TicketsDiffer is an invariant: no two threads have one ticket.
func (s *State) TicketsDiffer(t, u Thread) bool {
	return t == u || s.Mine[t] == 0 || s.Mine[t] != s.Mine[u]
}

// InsideIsServed is an invariant: a thread that has entered has the ticket being served.
func (s *State) InsideIsServed(t Thread) bool { return !s.Inside.Has(t) || s.Mine[t] == s.Serving }

// Exclusive is mutual exclusion.
func (s *State) Exclusive() bool { return s.Inside.Len() <= 1 }

// Waiting reports whether a thread has drawn a ticket and not yet entered.
func (s *State) Waiting(t Thread) bool { return s.Mine[t] != 0 && !s.Inside.Has(t) }

// Entered reports whether a thread holds the lock.
func (s *State) Entered(t Thread) bool { return s.Inside.Has(t) }

// Contended is a witness: one thread waits while another holds the lock.
func (s *State) Contended(t, u Thread) bool { return s.Waiting(t) && s.Entered(u) }
