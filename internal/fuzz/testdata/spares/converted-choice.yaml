# The abstraction chooses a value of another type than the one that the real action has.
version: 1
model: ../model
scope: {N: 0..2, Tag: 0..2}
abstract: {Get: Any}
replace: |
  type State struct{ Cell N }

  //mover:action
  func (s *State) Get() N { return s.Cell }

  //mover:spec
  func (s *State) Any() N { return N(actions.Choose[Tag]()) }
