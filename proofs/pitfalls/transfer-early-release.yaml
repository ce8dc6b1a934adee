# One lock at a time cannot deadlock, but between the two the money is in neither account.
version: 1
extends: ../transfer.yaml
replace: |
  func (s *State) Transfer(t Thread, from, to Account, amount Money) bool {
  	if from == to {
  		return false
  	}
  	s.Lock(t, from)
  	have := s.Load(t, from)
  	if have < amount {
  		s.Unlock(t, from)
  		return false
  	}
  	s.Store(t, from, have-amount)
  	s.Unlock(t, from)
  	s.Lock(t, to)
  	had := s.Load(t, to)
  	s.Store(t, to, had+amount)
  	s.Unlock(t, to)
  	return true
  }
deadlock-free: false
terminates: false
expect: reduction
