# The ring 0, 1, 3 with finger tables as they were given, of which node 1's names a node 5.
# The one lookup that was given, key 6 from node 0, does not use that finger.
version: 1
extends: chord-two-lookups.yaml
replace: |
  func fingers(_ actions.Set[ID], n ID) [bits]ID {
  	return [4][bits]ID{0: {1, 3, 0}, 1: {3, 5, 0}, 3: {0, 0, 0}}[n%4]
  }

  func (s *State) mayAsk(asker, key ID) bool { return asker == 0 && key == 6 }
search: {clients: 1}
