# The invariant is true of a few scattered numbers in states where it is false of those between them.
version: 1
model: ../model
scope: {N: 0..3}
invariants: [Dense, Shut]
replace: |
  type State struct {
  	Next  N
  	Drawn actions.Set[N]
  	Open  bool
  }

  //mover:action
  func (s *State) Look() { s.Open = s.Next > 20 && !s.Drawn.Has(s.Next-7) }

  func (s *State) Dense(n N) bool { return n <= 3 || n >= s.Next || s.Drawn.Has(n) }
  func (s *State) Shut() bool     { return !s.Open }
