# Counting a coordinator's own writes mends one client, but another may still read past them.
version: 1
extends: abd-sketch.yaml
replace: |
  //mover:action
  func (s *State) Count(c Coordinator, ts Timestamp) {
  	if s.CoordinatorMax[slot(c)].Less(ts) {
  		s.CoordinatorMax[slot(c)] = ts
  	}
  }

  func (s *State) updatePhase(c Coordinator, req Request, x Stamped) {
  	actions.Quorum(quorum(), func(r Replica) { s.Update(r, req, x) })
  	s.Count(c, x.TS)
  }
search: {calls: [1, 1]}
expect: linearizability
