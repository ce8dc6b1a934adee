# A ticket lock excludes, and makes a load and a store one atomic increment, for any number of threads.
version: 1
model: ../classics/ticket

scope:
  Thread: 3
  Ticket: 0..4
  Count: 0..3

invariants: [TicketsAreDrawn, TicketsDiffer, InsideIsServed, Exclusive]
movers: {Await: right, Load: both, Store: both, Release: left}
refines: {Increment: AddOne}
hide: [Next, Serving, Mine]

search: {clients: 3, calls: 1}
terminates: true
sometimes: [Contended]
