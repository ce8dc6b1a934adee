# ABD as published, by a search of every interleaving. The variants that need no proof extend this.
version: 1
extends: abd.yaml
reduce: false
sweep: []
search: {give-up: false}
