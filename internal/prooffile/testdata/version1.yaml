# Every key of format version 1 but `extends`, which is in version1-variant.yaml.
# Files like these exist in the wild: do not edit them to suit the reader.
version: 1
model: ../model
replace: |
  func limit() int {
  	return 2
  }
omit: [Crash, Repair]
scope:
  Replica: 3
  int: -1..3
  Value: ["", a]
  len: 2
sweep: [{Replica: 2}, {Replica: 4, int: 0..1}]
layers:
  - name: protocol
    invariants: [Unique, Held]
    always: Safe
  - abstract: {Query: QueryOld}
    movers: {Query: Right, Update: left, Peek: both, Stamp: none}
    refines: {Phases: Step}
    hide: [Mem]
  - name: register
    linearizable: {Read: AtomicRead, Write: AtomicWrite}
search:
  clients: 3
  calls: [[Write], [Read, Read], 1]
  give-up: false
reduce: false
expect: [commutativity Query Update, gate]
