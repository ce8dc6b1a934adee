# A window of a billion values, with one fault in it.
version: 1
model: ../model
scope: {N: 0..1000000000}
invariants: [Shut]
replace: |
  type State struct{ Open bool }

  //mover:action
  func (s *State) Try(n N) { s.Open = n == 123456789 }

  func (s *State) Shut() bool { return !s.Open }
