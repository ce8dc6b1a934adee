# At the limit the counter wraps, as an int64 does, and the replicas still agree. It starts one below
# the largest value, with tallies that are themselves about to wrap.
version: 1
extends: counter.yaml
replace: |
  const initial int64 = 1<<63 - 2

  //mover:init
  func (s *State) Start() { s.Counter = Tally{Ups: 1<<64 - 1, Downs: 1<<63 + 1} }

  func (s *State) Wrapped() bool { return s.Value() == -1<<63 }
scope:
  Count: [0, 1, 2, 3, 9223372036854775809, 9223372036854775810, 9223372036854775811, 9223372036854775812, 18446744073709551615]
replicated: {operations: 3}
reduce: false
sometimes: [Wrapped]
