# With two replicas FIFO delivery is causal. The local rule speaks of any number, so this only searches.
version: 1
extends: orset.yaml
replicated: {delivery: fifo, replicas: 2}
reduce: false
