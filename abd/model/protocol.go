package model

import "github.com/movercheck/movercheck/actions"

// Read returns the latest value.
//
//mover:procedure
func (s *State) Read() Value {
	floor := s.Begin()
	actions.Yield()
	x := s.ReadPhases(floor)
	actions.Yield()
	s.End(x.TS)
	return x.Value
}

// Write makes v the latest value.
//
//mover:procedure
func (s *State) Write(v Value) {
	floor := s.Begin()
	actions.Yield()
	ts := s.WritePhases(floor, v)
	actions.Yield()
	s.End(ts)
}

// ReadPhases writes back what it found, so that no later call finds less.
//
//mover:procedure
func (s *State) ReadPhases(floor Floor) Stamped {
	x := s.queryPhase(floor)
	s.updatePhase(x)
	return x
}

// WritePhases stamps v later than all that it found.
//
//mover:procedure
func (s *State) WritePhases(floor Floor, v Value) Timestamp {
	x := s.Stamp(s.queryPhase(floor).TS.Time, v)
	s.updatePhase(x)
	return x.TS
}

func (s *State) queryPhase(floor Floor) (latest Stamped) {
	for _, x := range actions.Replies(queryQuorum(), func(r Replica) Stamped { return s.Query(r, floor) }) {
		if latest.TS.Less(x.TS) {
			latest = x
		}
	}
	return latest
}

func (s *State) updatePhase(x Stamped) {
	actions.Quorum(updateQuorum(), func(r Replica) { s.Update(r, x) })
}

func queryQuorum() int  { return majority() }
func updateQuorum() int { return majority() }

// Query returns what replica r holds.
//
//mover:action at=r
func (s *State) Query(r Replica, floor Floor) Stamped {
	actions.Requires(!floor.Holders.Has(r) || s.holds(r, floor.TS))
	return s.Mem[r]
}

// Update makes replica r keep the later of x and what it holds.
//
//mover:action at=r
func (s *State) Update(r Replica, x Stamped) {
	actions.Assert(s.Written.Has(x))
	if s.Mem[r].TS.Less(x.TS) {
		s.Mem[r] = x
	}
	actions.Ensures(s.holds(r, x.TS))
}

// Stamp gives v a timestamp that no other write has. After the last Time there is none to give.
//
//mover:action
func (s *State) Stamp(latest Time, v Value) Stamped {
	actions.Assume(latest < lastTime)
	x := Stamped{Timestamp{latest + 1, actions.Fresh[RequestID]()}, v}
	s.Written.Add(x)
	return x
}
