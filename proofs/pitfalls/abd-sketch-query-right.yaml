# The sketch's Query is no right mover: after an Update, the initial value is in no update reply.
version: 1
model: ../../abd/sketch
omit: [Read, Write]
scope: {Replica: 2, Coordinator: 2, Request: 3, Value: ["", a], Time: 0..1}
movers: {Query: right}
expect: commutativity Query Update
