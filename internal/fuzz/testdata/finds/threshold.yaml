# Any two large values that are next to each other show the fault.
version: 1
model: ../model
scope: {N: 0..2}
invariants: [Shut]
replace: |
  type State struct {
  	Last N
  	Open bool
  }

  //mover:action
  func (s *State) Try(n N) { s.Open = s.Last/1000 > 4 && n == s.Last+1 }

  func (s *State) Shut() bool { return !s.Open }
