# Two implications joined by "or" are always true, so node 0 answers 0 for key 6, whose predecessor is 3.
version: 1
extends: ../chord-given-fingers-key-6.yaml
replace: |
  func upTo(a, x, b ID) bool {
  	return (a >= b || a < x && x <= b) || (a < b || a < x || x <= b)
  }
terminates: false
deadlock-free: false
sometimes: []
expect: refinement
