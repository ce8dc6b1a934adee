# A replica that restarts and numbers its batches from 1 again has them dropped as duplicates.
version: 1
extends: ../counter-deduplicated.yaml
replace: |
  //mover:restart
  func (s *State) Restart() { s.Sent = 0 }
replicated: {delivery: exactly-once, restarts: 1}
expect: [convergence, specification]
