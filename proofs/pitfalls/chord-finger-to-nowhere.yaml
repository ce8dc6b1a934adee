# From node 1, the given finger tables send some keys to node 5, which does not exist.
version: 1
extends: ../chord-given-fingers-key-6.yaml
replace: |
  func (s *State) mayAsk(asker, _ ID) bool { return s.Ring.Has(asker) }
terminates: false
deadlock-free: false
sometimes: []
expect: [gate, refinement]
