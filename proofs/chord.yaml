# On every ring of 3 bits, from every node and for every key, a lookup ends and is one atomic step
# that returns the true predecessor. The mover claims cover any number of lookups in flight.
version: 1
model: ../chord/model
generate: ../chord

scope:
  ID: 8
  Request: 2

invariants: [FingersAreRight]
movers: {Deliver: both, Process: both}
refines: {Lookup: AtomicLookup}
hide: [Inbox]

search: {clients: 1, calls: 1}
terminates: true
deadlock-free: true
sometimes: [Forwarded]
