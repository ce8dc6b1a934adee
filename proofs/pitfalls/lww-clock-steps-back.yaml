# A replica copes with a clock that stalls, but when the clock steps back its later write is lost.
version: 1
extends: ../lww.yaml
replace: |
  func (s *State) next(now Time) Time {
  	if latest := s.Payload.Stamp.Time; now+1 == latest {
  		return latest + 1
  	}
  	return now + 1
  }

  //mover:operation self=r
  func (s *State) Assign(r Replica, v Value) { s.keepLater(s.stamped(r, v)) }
scope: {Replica: 2, Clock: 0..1, Time: 0..4}
terminates: false
sometimes: []
replicated: {operations: 2}
expect: specification
