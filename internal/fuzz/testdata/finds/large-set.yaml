# The set can outgrow its limit.
version: 1
model: ../model
scope: {N: 0..2}
invariants: [Small]
replace: |
  type State struct{ Members actions.Set[N] }

  //mover:action
  func (s *State) Join(n N) {
  	if s.Members.Len() <= 40 {
  		s.Members.Add(n)
  	}
  }

  func (s *State) Small() bool { return s.Members.Len() <= 40 }
