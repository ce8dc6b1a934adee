# The faulty merge does not show with two replicas that merge present states.
version: 1
extends: pitfalls/orswot-both-sides.yaml
scope: {Replica: 2}
