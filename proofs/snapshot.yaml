# A scan that reads the same versions twice is one atomic read of all the cells, whatever is written meanwhile.
version: 1
model: ../classics/snapshot

scope:
  Index: 2
  Value: 0..1
  Version: 0..3

abstract: {Read: ReadOlder, Reread: ReadNewer}
movers: {Read: right, Reread: left}
refines: {Scan: AtomicScan}

search: {clients: 1, calls: 1}
