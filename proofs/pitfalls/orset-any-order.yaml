# In any order, a remove can overtake its add even between two replicas.
version: 1
extends: ../orset.yaml
scope: {Element: [""]}
sometimes: []
replicated: {delivery: exactly-once, replicas: 2}
expect: [commutativity Add Remove, convergence, specification]
