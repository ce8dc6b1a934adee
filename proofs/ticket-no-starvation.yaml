# Three threads take the lock again and again, and each that waits gets in.
# The tickets wrap, so that the search sees every endless run whole.
version: 1
model: ../classics/ticket
omit: [Load, Store]
replace: |
  func after(ticket Ticket) Ticket { return ticket%3 + 1 }

  func (s *State) Increment(t Thread) {
  	for {
  		s.Draw(t)
  		actions.Yield()
  		s.Await(t)
  		s.Release(t)
  		actions.Yield()
  	}
  }

scope:
  Thread: 3
  Ticket: 4
  Count: 1

reduce: false
invariants: [Exclusive]
search: {clients: 3, calls: 1}
leads-to: {Waiting: Entered}
sometimes: [Contended]
