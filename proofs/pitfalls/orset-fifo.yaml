# With three replicas, a remove can overtake the add that it saw, since they have different senders.
version: 1
extends: ../orset.yaml
scope: {Element: [""]}
sometimes: []
replicated: {delivery: fifo}
expect: [commutativity Add Remove, convergence, specification]
