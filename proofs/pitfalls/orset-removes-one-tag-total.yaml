# One total order does not help a remove that takes one tag.
version: 1
extends: orset-removes-one-tag.yaml
replicated: {delivery: total}
expect: specification
