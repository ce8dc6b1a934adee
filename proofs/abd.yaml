# ABD is a linearizable register. docs/abd.md walks through this proof.
version: 1
model: ../abd/model
generate: ../abd

scope:
  Replica: 3
  Value: ["", a]
  Time: 0..2
  RequestID: 0..2 # 0 is the initial value's, so this allows two writes
sweep:
  - Replica: 2 # a quorum that is one too small is still a majority of an odd number

search: {clients: 2, calls: 2}

layers:
  - name: protocol
    invariants: [ZeroIsWritten, MemIsWritten, StampsAreUnique, DoneIsHeld]
    idempotent: [Query, Update] # so a client may send them again

  - name: movers
    invariants: [ZeroIsWritten, MemIsWritten, StampsAreUnique]
    abstract: {Query: StaleQuery, Begin: BlindBegin}
    movers: {Query: right, Update: left}
    refines: {ReadPhases: ReadStep, WritePhases: WriteStep}
    hide: [Mem]

  - name: register
    linearizable: {Read: ReadRegister, Write: WriteRegister}
