# An update may overwrite an equal timestamp, since that has the same value.
version: 1
extends: abd.yaml
replace: |
  //mover:action at=r
  func (s *State) Update(r Replica, x Stamped) {
  	actions.Assert(s.Written.Has(x))
  	if !x.TS.Less(s.Mem[r].TS) {
  		s.Mem[r] = x
  	}
  	actions.Ensures(s.holds(r, x.TS))
  }
