# The faulty merge gives no wrong answer with two replicas that merge present states.
version: 1
extends: pitfalls/orswot-both-sides.yaml
scope: {Replica: 2}
invariants: [] # it does break DotsAreLatest, but no query shows that
