# The real Query does not move right of an Update: it would return the new value.
version: 1
extends: ../abd.yaml
layers:
  - name: movers
    abstract: {Begin: BlindBegin}
expect: commutativity Query Update
