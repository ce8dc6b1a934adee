# The client's id breaks ties well enough, as long as every write finishes.
version: 1
model: ../abd/model
replace: |
  //mover:procedure client=client
  func (s *State) Write(client RequestID, v Value) {
  	floor := s.Begin()
  	x := Stamped{Timestamp{s.queryPhase(floor).TS.Time + 1, client}, v}
  	s.Record(x)
  	s.updatePhase(x)
  	s.End(x.TS)
  }

  //mover:action
  func (s *State) Record(x Stamped) { s.Written.Add(x) }
omit: [WritePhases, Stamp]
scope: {Replica: 3, Value: ["", a], Time: 0..3, RequestID: 2}
search: {give-up: false}
reduce: false
linearizable: {Read: ReadRegister, Write: WriteRegister}
