# Without its gate, two Updates may bring different values with one timestamp, and the first wins.
version: 1
extends: ../abd.yaml
replace: |
  //mover:action at=r
  func (s *State) Update(r Replica, x Stamped) {
  	if s.Mem[r].TS.Less(x.TS) {
  		s.Mem[r] = x
  	}
  	actions.Ensures(s.holds(r, x.TS))
  }
expect: [commutativity Update Update, invariant MemIsWritten]
