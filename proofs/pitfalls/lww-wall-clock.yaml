# Stamped with the wall clock and the replica, and sent as operations in causal order, the replicas
# agree, but a write is lost when the clock stalls or goes back.
version: 1
extends: ../lww.yaml
replace: |
  func (s *State) next(now Time) Time { return now + 1 }

  //mover:operation self=r effect=Receive
  func (s *State) Assign(r Replica, v Value) Payload { return s.stamped(r, v) }

  //mover:effect
  func (s *State) Receive(p Payload) { s.keepLater(p) }
scope: {Replica: 2, Clock: 0..1, Time: 0..4}
terminates: false
sometimes: []
replicated: {delivery: causal}
expect: specification
