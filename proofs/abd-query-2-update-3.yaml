# Any two quorums that must meet will do: of four replicas, query two and update three.
version: 1
extends: abd.yaml
replace: |
  func queryQuorum() int  { return 2 }
  func updateQuorum() int { return 3 }

  // Only the proof still asks for a majority, and what it needs is an update quorum.
  func majority() int { return updateQuorum() }
sweep: []
scope: {Replica: 4}
