# The last reply need not be the latest.
version: 1
extends: ../abd-unreduced.yaml
replace: |
  func (s *State) queryPhase(floor Floor) (last Stamped) {
  	for _, x := range actions.Replies(queryQuorum(), func(r Replica) Stamped { return s.Query(r, floor) }) {
  		last = x
  	}
  	return last
  }
search: {calls: [1, 1]}
expect: linearizability
