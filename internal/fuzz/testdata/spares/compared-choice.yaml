# The choice that matches is one that the run only converts to its type.
version: 1
model: ../model
scope: {N: 0..2, Tag: 0..2}
abstract: {Get: Any}
replace: |
  type State struct{ Cell N }

  //mover:action
  func (s *State) Get() bool { return true }

  //mover:spec
  func (s *State) Any() bool { return actions.Choose[Tag]() == Tag(s.Cell) }
