# The main proof with room for three writes: with a fourth, two clients of two calls have no read left.
version: 1
extends: abd.yaml
scope: {Time: 0..3, RequestID: 0..3}
sweep: []
