# The specification goes through the same values as the code.
version: 1
model: ../model
scope: {N: 0..1}
linearizable: {Add: Put, Any: NotEmpty}
replace: |
  type State struct {
  	Some bool
  	Spec actions.Set[N] `mover:"ghost"`
  }

  //mover:action
  func (s *State) Add(n N) { s.Some = true }

  //mover:action
  func (s *State) Any() bool { return s.Some }

  //mover:spec
  func (s *State) Put(n N) { s.Spec.Add(n) }

  //mover:spec
  func (s *State) NotEmpty() bool {
  	for n := range actions.All[N]() {
  		if s.Spec.Has(n) {
  			return true
  		}
  	}
  	return false
  }
