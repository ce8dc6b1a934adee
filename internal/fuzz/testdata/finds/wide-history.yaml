# The register drops the high bits of what it is given.
version: 1
model: ../model
scope: {N: 0..1, int32: 0..1}
linearizable: {Put: Write, Get: Read}
replace: |
  type State struct {
  	Cell int32
  	Spec N `mover:"ghost"`
  }

  //mover:action
  func (s *State) Put(n N) { s.Cell = int32(n) }

  //mover:action
  func (s *State) Get() N { return N(s.Cell) }

  //mover:spec
  func (s *State) Write(n N) { s.Spec = n }

  //mover:spec
  func (s *State) Read() N { return s.Spec }
