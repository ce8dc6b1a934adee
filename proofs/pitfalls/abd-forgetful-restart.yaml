# One replica that restarts with nothing is enough to lose a finished write.
version: 1
extends: ../abd-unreduced.yaml
replace: |
  //mover:action
  func (s *State) Restart() { s.Mem[0] = Stamped{} }
search: {calls: [1, 1]}
expect: linearizability
