# Merged by time alone, two writes of one tick each stay where they are.
version: 1
extends: ../lww.yaml
replace: |
  func (a Stamp) Less(b Stamp) bool { return a.Time < b.Time }
scope: {Replica: 2, Clock: 0..1, Time: 0..4}
terminates: false
sometimes: []
expect: [commutativity Receive, convergence Get]
