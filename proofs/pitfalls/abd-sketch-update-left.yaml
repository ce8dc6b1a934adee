# The sketch's Update is no left mover: each reply records the replica's value, which depends on the order.
version: 1
extends: ../abd-sketch-query-seeded.yaml
movers: {Update: left}
expect: commutativity Update Update
