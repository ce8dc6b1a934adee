# Under causal delivery, reused tags also make the replicas diverge.
version: 1
extends: orset-tag-reuse.yaml
replicated: {delivery: causal}
expect: [commutativity Add Remove, convergence, specification]
