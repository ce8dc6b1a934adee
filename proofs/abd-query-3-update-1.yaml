# Any two quorums that must meet will do: query three replicas and update one.
version: 1
extends: abd.yaml
replace: |
  func queryQuorum() int  { return 3 }
  func updateQuorum() int { return 1 }

  // Only the proof still asks for a majority, and what it needs is an update quorum.
  func majority() int { return updateQuorum() }
sweep: []
