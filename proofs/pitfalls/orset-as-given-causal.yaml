# Tags are reused, and a remove takes only one. Under causal delivery that diverges.
version: 1
extends: orset-as-given.yaml
replicated: {delivery: causal}
expect: [commutativity Add Remove, convergence, specification]
