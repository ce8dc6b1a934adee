version: 1
model: .
scope: {int: 0..1, Price: 120}
search: {clients: 2, calls: 1}
invariants: [Fits]
