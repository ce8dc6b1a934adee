# The sketch's READ and WRITE, with the initial value among the update replies so that Query moves
# right. A coordinator's maximum leaves out its own write, so even one client may read past it.
version: 1
model: ../../abd/sketch
replace: |
  //mover:init
  func (s *State) Seed() {
  	for r := range actions.All[Replica]() {
  		s.UpdateReplies[Piece{r, 0}] = Reply{Exists: true}
  	}
  }
scope: {Replica: 2, Coordinator: 2, Request: 4, Value: ["", a], Time: 0..3}
search: {calls: [2], give-up: false}
reduce: false
linearizable: {Read: ReadRegister, Write: WriteRegister}
expect: linearizability
