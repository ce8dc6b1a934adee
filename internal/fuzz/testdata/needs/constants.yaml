# The fault needs one number and one string.
version: 1
model: ../model
scope: {N: 0..2, Name: ["", a]}
invariants: [Shut]
replace: |
  type State struct{ Open bool }

  //mover:action
  func (s *State) Try(name Name, code N) { s.Open = name == "operator" && code == 902210554871 }

  func (s *State) Shut() bool { return !s.Open }
