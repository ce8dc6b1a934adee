# Past the limit an increment makes the value smaller. A caller that minds has to stay below it.
version: 1
extends: ../counter-limit.yaml
replace: |
  func (s *State) OnlyDecLowers() bool {
  	for range actions.Seen[struct{}](s.Dec) {
  		return true
  	}
  	return s.Value() >= initial
  }
replicated: {promises: [OnlyDecLowers]}
expect: specification
