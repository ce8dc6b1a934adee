# Without ordered delivery, the wall clock and the replica make the replicas diverge too.
version: 1
extends: lww-wall-clock.yaml
replicated: {delivery: exactly-once}
expect: [commutativity Assign Assign, convergence, specification]
