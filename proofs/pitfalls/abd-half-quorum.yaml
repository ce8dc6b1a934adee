# "At least (n+1)/2" rounded down is only half of an even number, and two halves need not meet.
version: 1
extends: ../abd-unreduced.yaml
replace: |
  func majority() int { return (actions.Count[Replica]() + 1) / 2 }
scope: {Replica: 2}
sweep:
  - Replica: 4
search: {calls: [1, 1]}
expect: linearizability
