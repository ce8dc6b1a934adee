# A remove that takes one tag converges, but an element that was added twice survives it.
version: 1
extends: ../orset.yaml
replace: |
  //mover:operation effect=Erase
  func (s *State) Remove(e Element) (Element, actions.Set[Tag]) {
  	var one actions.Set[Tag]
  	for tag := range actions.All[Tag]() {
  		if s.Tags[e].Has(tag) && one.Len() == 0 {
  			one.Add(tag)
  		}
  	}
  	return e, one
  }
scope: {Element: [""]}
sometimes: []
replicated: {promises: [AddWins]}
expect: specification
