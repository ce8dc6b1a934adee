# As a gate, the floor is a failure that an Update can hide. It has to be a contract.
version: 1
extends: ../abd.yaml
replace: |
  //mover:spec
  func (s *State) StaleQuery(r Replica, floor Floor) Stamped {
  	actions.Assert(!floor.Holders.Has(r) || s.holds(r, floor.TS))
  	x := actions.Choose[Stamped]()
  	actions.Assume(s.Written.Has(x) && s.holds(r, x.TS))
  	actions.Assume(!floor.Holders.Has(r) || !x.TS.Less(floor.TS))
  	return x
  }
expect: failure-preservation Update StaleQuery
