# A write that one replica holds can be missed by a majority.
version: 1
extends: ../abd-unreduced.yaml
replace: |
  func updateQuorum() int { return 1 }
search: {calls: [1, 1]}
expect: linearizability
