# A write that waits for the clock to pass the latest stamp may wait for ever.
version: 1
extends: ../lww.yaml
replace: |
  func (s *State) next(now Time) Time {
  	actions.Assume(now > s.Payload.Stamp.Time)
  	return now
  }
scope: {Replica: 2, Time: 0..2}
expect: liveness
