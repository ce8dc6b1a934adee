# On the ring 0, 1, 3, a search of every interleaving of two lookups agrees with the mover claims.
version: 1
extends: chord.yaml
replace: |
  func members() (ring actions.Set[ID]) {
  	ring.Add(0)
  	ring.Add(1)
  	ring.Add(3)
  	return ring
  }
search: {clients: 2}
reduce: false
