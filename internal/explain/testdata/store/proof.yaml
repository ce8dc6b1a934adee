version: 1
model: .
scope: {Thread: 0..2, Key: 0..1, int: 0..2}
invariants: [Free, Low]
movers: {Raise: both, Mark: both, Lock: right, Unlock: left}
replace: |
  // Low replaces the model's.
  func (s *State) Low(k Key) bool { return s.Level[k] < 2 }
