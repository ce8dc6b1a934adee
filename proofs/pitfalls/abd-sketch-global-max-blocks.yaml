# One maximum for all coordinators blocks runs of real ABD, so it proves nothing about ABD.
# To show that, the test is a gate here.
version: 1
extends: ../abd-sketch-global-max.yaml
replace: |
  //mover:action at=r
  func (s *State) RealQuery(r Replica) Stamped { return s.Mem[r] }

  func (s *State) find(Request) (latest Stamped) {
  	for _, x := range actions.Replies(quorum(), s.RealQuery) {
  		if latest.TS.Less(x.TS) {
  			latest = x
  		}
  	}
  	return latest
  }

  func quorum() int         { return actions.Count[Replica]()/2 + 1 }
  func require(recent bool) { actions.Assert(recent) }
omit: [Query, Collect]
scope: {Replica: 3, Value: [""]} # only timestamps can block
linearizable: {}
expect: gate
