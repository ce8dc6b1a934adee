# The quorum waits for as many replies as the window has values, and that number is all that the obligation keeps of them.
version: 1
model: ../model
scope: {N: 0..2}
movers: {Mark: right}
replace: |
  type State struct {
  	Marked actions.Set[N]
  }

  //mover:action
  func (s *State) Mark(n N) { s.Marked.Add(n) }

  //mover:action
  func (s *State) Check(n N) { actions.Assert(s.Marked.Has(n)) }

  //mover:procedure
  func (s *State) Run(n N) {
  	actions.Quorum(actions.Count[N](), s.Mark)
  	s.Check(n)
  }
