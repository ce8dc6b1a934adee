# Comparing timestamps as one packed number is right within the window, so this holds. `--engine fuzz`
# refutes it: a time or a request id that needs more than 32 bits puts a write before what it has seen.
version: 1
extends: abd.yaml
replace: |
  func (a Timestamp) Less(b Timestamp) bool { return a.packed() < b.packed() }
  func (a Timestamp) packed() uint64        { return uint64(a.Time)<<32 | uint64(a.Request) }
sweep: []
search: {calls: 1}
