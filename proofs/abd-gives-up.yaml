# With a fresh request id, a client may give up on a write and write again.
version: 1
extends: abd.yaml
search: {calls: [2, 3], give-up: true}
