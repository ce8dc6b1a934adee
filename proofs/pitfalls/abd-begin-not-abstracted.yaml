# Update does not move left of a Begin that looks at the replicas.
version: 1
extends: ../abd.yaml
layers:
  - name: movers
    abstract: {Query: StaleQuery}
expect: commutativity Begin Update
