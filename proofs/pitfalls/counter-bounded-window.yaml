# A replica that remembers only its last batch counts an older one again.
version: 1
extends: ../counter-deduplicated.yaml
replace: |
  //mover:effect
  func (s *State) Receive(batch Batch) {
  	if !s.Received.Has(batch.ID) {
  		s.Received = actions.Set[ID]{}
  		s.Received.Add(batch.ID)
  		s.count(batch.Tally)
  	}
  }
scope: {Count: 0..2, Serial: 0..2, Replica: 2}
replicated: {operations: 2}
reduce: true
expect: [idempotence Receive Receive, commutativity, convergence, specification]
