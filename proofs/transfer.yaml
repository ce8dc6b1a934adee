# A transfer under two locks is one atomic step, and the order of the locks keeps it from deadlock.
version: 1
model: ../classics/transfer

scope:
  Thread: 2
  Account: 3
  Money: 0..3

movers: {Lock: right, Load: both, Store: both, Unlock: left}
refines: {Transfer: AtomicTransfer}
hide: [Locked, Owner]

search: {clients: 2, calls: 2}
deadlock-free: true
terminates: true
sometimes: [HasItAll]
