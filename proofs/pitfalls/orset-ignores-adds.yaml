# A set that ignores every add converges. Only the promise and the witness notice.
version: 1
extends: ../orset.yaml
replace: |
  //mover:effect
  func (s *State) Insert(Element, Tag) {}
scope: {Element: [""]}
expect: [specification, sometimes]
