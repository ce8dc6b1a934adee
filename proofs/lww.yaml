# The register converges, and a write replaces what it saw, however the clock and the network behave.
version: 1
model: ../crdt/lww/model
generate: ../crdt/lww

scope:
  Replica: 3
  Value: ["", a]
  Clock: 0..2
  Time: 0..7 # room for six writes after a clock of 2, so that `terminates` sees every run whole

replicated:
  delivery: lossy
  mailbox: 1 # a send overwrites what has not been received
  operations: 3
  promises: [HoldsALastWrite]
  steps: 2
terminates: true
sometimes: [SettledAConflict]
