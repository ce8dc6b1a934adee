# A model that counts a type takes its window for all its values.
version: 1
model: ../model
scope: {N: 0..2}
invariants: [InRing]
replace: |
  type State struct{ Token N }

  //mover:action
  func (s *State) Give(to N) { s.Token = to }

  func (s *State) InRing() bool { return 0 <= s.Token && int(s.Token) < actions.Count[N]() }
