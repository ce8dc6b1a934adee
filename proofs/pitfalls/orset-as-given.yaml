# Tags are reused, and a remove takes only one. In one total order that converges, but an add does not win.
version: 1
extends: orset-tag-reuse.yaml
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
expect: specification
