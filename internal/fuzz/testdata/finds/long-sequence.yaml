# The queue can outgrow its limit.
version: 1
model: ../model
scope: {N: 0..1, len: 0..2}
invariants: [Short]
replace: |
  type State struct{ Queue actions.Seq[N] }

  //mover:action
  func (s *State) Put(n N) {
  	if s.Queue.Len() <= 30 {
  		s.Queue.Append(n)
  	}
  }

  func (s *State) Short() bool { return s.Queue.Len() <= 30 }
