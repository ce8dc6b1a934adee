# The fault needs a name of more than 100 bytes.
version: 1
model: ../model
scope: {Name: ["", a]}
invariants: [Shut]
replace: |
  type State struct{ Open bool }

  //mover:action
  func (s *State) Try(name Name) { s.Open = len(name) > 100 }

  func (s *State) Shut() bool { return !s.Open }
