# Stamped with the reader's request id, as in the sketch, a write-back may revive an overwritten value.
version: 1
extends: ../abd-unreduced.yaml
replace: |
  //mover:procedure
  func (s *State) ReadPhases(floor Floor) Stamped {
  	x := s.Restamp(s.queryPhase(floor))
  	s.updatePhase(x)
  	return x
  }

  //mover:action
  func (s *State) Restamp(x Stamped) Stamped {
  	x.TS.Request = actions.Fresh[RequestID]()
  	s.Written.Add(x)
  	return x
  }
scope: {Replica: 1, Time: 0..1, RequestID: 6}
search: {calls: [[Write], [Write, Read, Read], [Read]]}
expect: linearizability
