# The missing write-back does not show while each client makes one call: a scope can be too small.
version: 1
extends: pitfalls/abd-no-write-back.yaml
search: {calls: [1, 1]}
