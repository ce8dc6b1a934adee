# A release that serves the next ticket to be drawn passes over all who wait.
version: 1
extends: ../ticket.yaml
replace: |
  func (s *State) Release(t Thread) {
  	actions.Assert(s.Inside.Has(t))
  	s.Inside.Remove(t)
  	s.Mine[t], s.Serving = 0, s.Next
  }
expect: [commutativity Draw Release, liveness]
