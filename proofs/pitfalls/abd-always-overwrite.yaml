# An old update that arrives late undoes a newer one.
version: 1
extends: ../abd-unreduced.yaml
replace: |
  //mover:action at=r
  func (s *State) Update(r Replica, x Stamped) {
  	actions.Assert(s.Written.Has(x))
  	s.Mem[r] = x
  	actions.Ensures(s.holds(r, x.TS))
  }
search: {calls: [2, 1]}
expect: linearizability
