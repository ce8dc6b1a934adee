# ABD as published, by a search of every interleaving with five replicas.
version: 1
extends: abd-unreduced.yaml
scope: {Replica: 5}
search: {calls: [2, 1]}
