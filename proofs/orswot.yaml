# A state-based set with no tombstones: its merge is a lattice's, and an add wins.
version: 1
model: ../crdt/orswot/model

scope:
  Replica: 3
  Count: 0..2

invariants: [DotsAreLatest]
replicated:
  delivery: lossy
  mailbox: 0 # replicas merge each other's present states
  operations: 4
  promises: [AddWins]
