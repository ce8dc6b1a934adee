# A loop that takes very long is not one that never ends.
version: 1
model: ../model
scope: {N: 0..2}
invariants: [Shut]
replace: |
  type State struct{ Open bool }

  //mover:action
  func (s *State) Spin(n N) {
  	for i := N(0); i < n; i++ {
  		s.Open = false
  	}
  }

  func (s *State) Shut() bool { return !s.Open }
