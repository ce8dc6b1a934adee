# A majority of votes is not enough: a manager that has not voted may abort on its own.
version: 1
extends: ../two-phase.yaml
replace: |
  func (s *State) enoughVotes() bool {
    managers := 0
    for range actions.All[Manager]() {
      managers++
    }
    return 2*s.Counted.Len() > managers
  }
expect: safety
