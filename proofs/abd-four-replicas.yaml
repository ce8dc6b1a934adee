# ABD as published, by a search of every interleaving with four replicas.
version: 1
extends: abd-unreduced.yaml
scope: {Replica: 4}
search: {calls: [2, 1]}
