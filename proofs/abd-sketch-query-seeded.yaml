# The sketch's Query is a right mover once the initial value is among the update replies.
version: 1
extends: pitfalls/abd-sketch-query-right.yaml
replace: |
  //mover:init
  func (s *State) Seed() {
  	for r := range actions.All[Replica]() {
  		s.UpdateReplies[Piece{r, 0}] = Reply{Exists: true}
  	}
  }
invariants: [MemIsAReply]
