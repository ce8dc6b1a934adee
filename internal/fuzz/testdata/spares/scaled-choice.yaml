# Nothing in a run computes the choice that matches it.
version: 1
model: ../model
scope: {N: 0..9}
abstract: {Get: Any}
replace: |
  type State struct{ Cell N }

  //mover:action
  func (s *State) Get() N { return 21 * s.Cell }

  //mover:spec
  func (s *State) Any() N {
  	if s.Cell >= 0 && s.Cell <= 9 {
  		return 21 * actions.Choose[N]()
  	}
  	return 3 * actions.Choose[N]()
  }
