# A client that gives up on a write and writes again may use one timestamp for two values.
version: 1
extends: ../abd-client-id.yaml
search: {calls: [[Write, Write], [Read, Read, Read]], give-up: true}
expect: linearizability
