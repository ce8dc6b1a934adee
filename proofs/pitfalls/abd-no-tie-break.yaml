# Two writes of the same time leave the replicas split, and reads go back and forth.
version: 1
extends: ../abd-unreduced.yaml
replace: |
  func (a Timestamp) Less(b Timestamp) bool { return a.Time < b.Time }
expect: linearizability
