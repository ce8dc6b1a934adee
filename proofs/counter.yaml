# The counter converges, and counts each operation once, if each batch arrives exactly once.
version: 1
model: ../crdt/counter/model
generate: ../crdt/counter

scope:
  Replica: 3
  Count: 0..4
  Serial: 0..4

invariants: [TypeOK]
replicated:
  delivery: exactly-once
  operations: 4
  promises: [CountsEachOnce]
sometimes: [Shared]
