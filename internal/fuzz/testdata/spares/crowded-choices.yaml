# The match needs more values in one gap than its ends have neighbours.
version: 1
model: ../model
scope: {N: 0..1}
abstract: {Get: Any}
replace: |
  type State struct{ Cell N }

  //mover:action
  func (s *State) Get() bool { return s.Cell > 9 && s.Cell < 1<<62 }

  //mover:spec
  func (s *State) Any() bool {
  	x := actions.Choose[[3]N]()
  	return s.Cell < x[0] && x[0] < x[1] && x[1] < x[2] && x[2] < s.Cell+4
  }
