# The abstraction needs a value that is no neighbour of any that the real action has.
version: 1
model: ../model
scope: {N: 0..7}
abstract: {Get: Masked}
replace: |
  type State struct{ Cell N }

  //mover:action
  func (s *State) Get() N { return s.Cell }

  //mover:spec
  func (s *State) Masked() N { return actions.Choose[N]() ^ 4 }
