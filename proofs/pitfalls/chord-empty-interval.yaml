# If the interval from n to n counts as empty, the only node of a ring forwards to itself for ever.
version: 1
extends: ../chord.yaml
replace: |
  func between(a, x, b ID) bool {
  	if a <= b {
  		return a < x && x < b
  	}
  	return a < x || x < b
  }

  func members() (ring actions.Set[ID]) {
  	ring.Add(2)
  	return ring
  }
sometimes: []
expect: liveness
