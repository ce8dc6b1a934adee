# No state that is drawn or changed blindly has the right digest, and the fault is some steps from the start.
version: 1
model: ../model
scope: {N: 0..1}
invariants: [Sealed]
replace: |
  type State struct{ Steps, Digest N }

  func digest(n N) N { return (n+77)*6364136223846793005 ^ n<<29 }

  //mover:init
  func (s *State) Start() { s.Digest = digest(0) }

  //mover:action
  func (s *State) Step() {
  	if s.Steps++; s.Steps%4 != 3 {
  		s.Digest = digest(s.Steps)
  	}
  }

  func (s *State) Sealed() bool { return s.Digest == digest(s.Steps) }
