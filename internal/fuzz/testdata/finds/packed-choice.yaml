# The abstraction computes with its choice, but returns it too, so no other value can match.
version: 1
model: ../model
scope: {N: 0..1}
abstract: {Get: Any}
replace: |
  type State struct{ Cell N }

  //mover:action
  func (s *State) Get() N { return s.Cell }

  //mover:spec
  func (s *State) Any() N {
  	n := actions.Choose[N]()
  	actions.Assume(n/100 <= 5)
  	return n
  }
