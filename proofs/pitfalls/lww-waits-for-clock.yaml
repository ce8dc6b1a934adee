# A write that waits for the clock to pass the latest stamp waits for ever if the clock stalls.
# The top of the Clock window stands for that: once a stamp has it, no reading is later.
version: 1
extends: ../lww.yaml
replace: |
  func (s *State) next(now Time) Time {
  	actions.Assume(now > s.Payload.Stamp.Time)
  	return now
  }
scope: {Replica: 2, Time: 0..2}
expect: liveness
