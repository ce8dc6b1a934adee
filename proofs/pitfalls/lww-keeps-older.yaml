# The merge as it was translated keeps the older of two writes.
version: 1
extends: ../lww.yaml
replace: |
  func (s *State) keepLater(p Payload) {
  	if s.Payload == (Payload{}) || p != (Payload{}) && p.Stamp.Time < s.Payload.Stamp.Time {
  		s.Payload = p
  	}
  }
scope: {Replica: 2, Clock: 0..1, Time: 0..4}
terminates: false
sometimes: []
reduce: false
expect: [convergence, specification]
