# An id that is drawn is in no state that meets the premises.
version: 1
model: ../model
scope: {Tag: 0..2}
invariants: [Shut]
replace: |
  type State struct {
  	Tags actions.Set[Tag]
  	Open bool
  }

  //mover:action
  func (s *State) Draw() {
  	tag := actions.Fresh[Tag]()
  	s.Open = s.Tags.Has(tag)
  	s.Tags.Add(tag)
  }

  func (s *State) Shut() bool { return !s.Open }
