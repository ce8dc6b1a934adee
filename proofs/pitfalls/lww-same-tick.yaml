# One replica writes twice in one tick, so time and replica both tie, and its peers keep the first.
version: 1
extends: ../lww.yaml
replace: |
  func (s *State) next(now Time) Time { return now + 1 }
scope: {Replica: 2, Clock: [0], Time: 0..1}
terminates: false
sometimes: []
expect: [convergence Get, convergence Assign, idempotence, specification, gate]
