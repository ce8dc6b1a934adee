# A floor, read as a call starts from the calls that have finished, makes stale queries linearizable.
version: 1
extends: pitfalls/abd-sketch-own-writes.yaml
replace: |
  // Coordinator 2 is no client: its entry is the latest timestamp of a finished call.
  const finished Coordinator = 2

  //mover:action linear=req
  func (s *State) Open(c Coordinator, req Request) {
  	actions.Assume(req != 0 && !s.Opened.Has(req))
  	s.Opened.Add(req)
  	s.CoordinatorMax[c] = s.CoordinatorMax[finished]
  }

  //mover:action
  func (s *State) Count(_ Coordinator, ts Timestamp) {
  	if s.CoordinatorMax[finished].Less(ts) {
  		s.CoordinatorMax[finished] = ts
  	}
  }
scope: {Coordinator: 3}
search: {calls: [2, 1]}
