# A lock that goes to whoever finds it free still excludes, but one thread may lose every race.
version: 1
extends: ../ticket-no-starvation.yaml
replace: |
  func (s *State) Await(t Thread) {
  	actions.Assume(s.Serving == 1)
  	s.Serving = 0
  	s.Inside.Add(t)
  }
expect: liveness
