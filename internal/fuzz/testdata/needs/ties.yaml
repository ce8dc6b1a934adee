# The fault needs an argument that equals a field in all of its 24 parts, most of which differ from the next.
version: 1
model: ../model
scope: {N: 0..0}
invariants: [Shut]
replace: |
  type State struct {
  	Key  [24]N
  	Open bool
  }

  //mover:action
  func (s *State) Try(key [24]N) {
  	varied := 0
  	for i := range 23 {
  		if key[i] != key[i+1] {
  			varied++
  		}
  	}
  	s.Open = key == s.Key && varied > 12
  }

  func (s *State) Shut() bool { return !s.Open }
