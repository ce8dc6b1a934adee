# A read may skip the write-back when a majority's replies agree.
version: 1
extends: abd-unreduced.yaml
replace: |
  //mover:procedure
  func (s *State) ReadPhases(floor Floor) (latest Stamped) {
  	agree, first := true, true
  	for _, x := range actions.Replies(majority(), func(r Replica) Stamped { return s.Query(r, floor) }) {
  		agree, first = agree && (first || x == latest), false
  		if latest.TS.Less(x.TS) {
  			latest = x
  		}
  	}
  	if !agree {
  		s.updatePhase(latest)
  	}
  	return latest
  }
