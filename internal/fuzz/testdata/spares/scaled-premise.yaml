# The instance that rules a state out lies far from all of its values.
version: 1
model: ../model
scope: {N: 0..1}
invariants: [NoTriple, Shut]
replace: |
  type State struct {
  	Cell N
  	Open bool
  }

  //mover:action
  func (s *State) Look() { s.Open = s.Cell == 3000 }

  func (s *State) NoTriple(n N) bool { return s.Cell == 0 || 3*n != s.Cell }
  func (s *State) Shut() bool        { return !s.Open }
