# Without the write-back, a read may return less than the read before it.
version: 1
extends: ../abd-unreduced.yaml
replace: |
  //mover:procedure
  func (s *State) ReadPhases(floor Floor) Stamped { return s.queryPhase(floor) }
search: {calls: [2, 1]}
expect: linearizability
