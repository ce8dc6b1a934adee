# A read that hears from every replica needs no write-back.
version: 1
extends: pitfalls/abd-no-write-back.yaml
replace: |
  func queryQuorum() int { return actions.Count[Replica]() }
search: {calls: [2, 2]}
