# Waiting for every replica is linearizable too.
version: 1
extends: abd.yaml
replace: |
  func queryQuorum() int  { return actions.Count[Replica]() }
  func updateQuorum() int { return actions.Count[Replica]() }
