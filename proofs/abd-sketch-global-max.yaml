# One maximum for all coordinators, which counts finished writes too, is linearizable.
version: 1
extends: pitfalls/abd-sketch-own-writes.yaml
replace: |
  func slot(Coordinator) Coordinator { return 0 }
search: {calls: [2, 1]}
