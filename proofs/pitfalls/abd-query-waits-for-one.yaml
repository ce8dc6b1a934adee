# One replica may have missed a finished write.
version: 1
extends: ../abd-unreduced.yaml
replace: |
  func queryQuorum() int { return 1 }
search: {calls: [1, 1]}
expect: linearizability
