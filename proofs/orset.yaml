# Under causal delivery the set converges, an add wins, and nothing is left of a removed element.
version: 1
model: ../crdt/orset/model
generate: ../crdt/orset

scope:
  Element: ["", a]
  Tag: 0..3 # three adds, since 0 is no tag

replicated:
  delivery: causal
  replicas: 3
  operations: 3
  promises: [AddWins, NoTombstones]
sometimes: [SurvivedARemove]
