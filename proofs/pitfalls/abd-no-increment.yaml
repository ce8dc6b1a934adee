# A write that keeps the time it found may lose to the write before it.
version: 1
extends: ../abd-unreduced.yaml
replace: |
  //mover:action
  func (s *State) Stamp(latest Time, v Value) Stamped {
  	x := Stamped{Timestamp{latest, actions.Fresh[RequestID]()}, v}
  	s.Written.Add(x)
  	return x
  }
search: {calls: [2, 1]}
expect: linearizability
