# The match is one of more sets than can be tried.
version: 1
model: ../model
scope: {N: 40}
abstract: {Get: Size}
replace: |
  type State struct{ Full bool }

  //mover:action
  func (s *State) Get() bool { return s.Full }

  //mover:spec
  func (s *State) Size() bool { return actions.Choose[actions.Set[N]]().Len() == 40 }
