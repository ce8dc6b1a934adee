# A replica that remembers every batch's id can bear duplicates.
version: 1
extends: counter.yaml
replace: |
  type State struct {
  	Counter, Acc Tally
  	Sent         Serial
  	Received     actions.Set[ID]
  	Overflowed   bool `mover:"ghost"`
  }

  //mover:effect
  func (s *State) Receive(batch Batch) {
  	if !s.Received.Has(batch.ID) {
  		s.Received.Add(batch.ID)
  		s.count(batch.Tally)
  	}
  }
scope: {Count: 0..3, Serial: 0..3}
replicated: {delivery: lossy, operations: 3}
reduce: false
