# A value can change and change back between the two reads, so the scan returns a pair that never stood together.
version: 1
extends: ../snapshot.yaml
replace: |
  func unchanged(first, second Cell) bool { return first.Value == second.Value }
expect: refinement
