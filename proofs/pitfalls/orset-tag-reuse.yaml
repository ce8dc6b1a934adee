# With a tag made of the replica alone, even one total order lets a remove cancel an add that it never saw.
version: 1
extends: ../orset.yaml
replace: |
  type Replica int

  //mover:operation self=r effect=Insert
  func (s *State) Add(r Replica, e Element) (Element, Tag) { return e, Tag(r) }
scope: {Element: [""], Replica: 3}
sometimes: []
replicated: {delivery: total, promises: [AddWins]}
expect: specification
