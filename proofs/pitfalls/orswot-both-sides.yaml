# A merge that keeps the element whenever both sides have it keeps one of which every add was removed.
version: 1
extends: ../orswot.yaml
replace: |
  //mover:merge
  func (s *State) Merge(other *State) {
  	onBothSides := s.Lookup() && other.Lookup()
  	for r := range actions.All[Replica]() {
  		mine, theirs := s.Dots[r], other.Dots[r]
  		if mine != theirs && !onBothSides {
  			mine, theirs = unseen(mine, other.Clock[r]), unseen(theirs, s.Clock[r])
  		}
  		s.Dots[r], s.Clock[r] = max(mine, theirs), max(s.Clock[r], other.Clock[r])
  	}
  }
reduce: false
expect: [invariant, convergence, specification]
