# Only the greatest value wraps round.
version: 1
model: ../model
scope: {N: 0..2}
invariants: [Positive]
replace: |
  type State struct{ Count N }

  //mover:action
  func (s *State) Add() { s.Count++ }

  func (s *State) Positive() bool { return s.Count >= 0 }
