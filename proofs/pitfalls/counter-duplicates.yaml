# A batch that arrives twice is counted twice.
version: 1
extends: ../counter.yaml
scope: {Count: 0..3, Serial: 0..3}
replicated: {delivery: lossy, operations: 2}
expect: [idempotence Receive, convergence, specification, gate]
