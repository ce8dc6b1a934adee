version: 1
extends: version1.yaml
replace: "const extra = 1"
omit: [Repair, Gossip]
scope: {Time: 0..2, Replica: 5}
sweep: []
layers:
  - {name: layer2, movers: {Query: both}, abstract: {}}
search: {calls: 1}
reduce: true
