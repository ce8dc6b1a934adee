# A write that adds 1 to any time holds in the window. `--engine smt` refutes it: after the last time comes 0.
version: 1
extends: abd.yaml
replace: |
  //mover:action
  func (s *State) Stamp(latest Time, v Value) Stamped {
  	x := Stamped{Timestamp{latest + 1, actions.Fresh[RequestID]()}, v}
  	s.Written.Add(x)
  	return x
  }
sweep: []
search: {calls: 1}
