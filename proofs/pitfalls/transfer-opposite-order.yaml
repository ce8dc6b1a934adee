# If each transfer locks its source first, two in opposite directions wait for each other. Each is still atomic.
version: 1
extends: ../transfer.yaml
replace: |
  func lockOrder(from, to Account) (first, second Account) { return from, to }
terminates: false
expect: deadlock
