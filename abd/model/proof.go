package model

import "github.com/movercheck/movercheck/actions"

// Begin is ghost. It notes what has finished before a call starts.
//
//mover:action
func (s *State) Begin() Floor {
	floor := Floor{s.Done, s.holders(s.Done)}
	actions.Ensures(floor.Holders.SubsetOf(s.holders(floor.TS)))
	return floor
}

// End is ghost. It notes that a call has finished.
//
//mover:action
func (s *State) End(ts Timestamp) {
	actions.Requires(isMajority(s.holders(ts)))
	if s.Done.Less(ts) {
		s.Done = ts
	}
}

func (s *State) holds(r Replica, ts Timestamp) bool { return !s.Mem[r].TS.Less(ts) }

func (s *State) holders(ts Timestamp) (holders actions.Set[Replica]) {
	for r := range actions.All[Replica]() {
		if s.holds(r, ts) {
			holders.Add(r)
		}
	}
	return holders
}

func isMajority(replicas actions.Set[Replica]) bool { return replicas.Len() >= majority() }

// ZeroIsWritten is an invariant: the initial value counts as written.
func (s *State) ZeroIsWritten() bool { return s.Written.Has(Stamped{}) }

// MemIsWritten is an invariant: no replica makes a value up.
func (s *State) MemIsWritten(r Replica) bool { return s.Written.Has(s.Mem[r]) }

// StampsAreUnique is an invariant: a timestamp names one value.
func (s *State) StampsAreUnique(ts Timestamp, a, b Value) bool {
	return a == b || !s.Written.Has(Stamped{ts, a}) || !s.Written.Has(Stamped{ts, b})
}

// DoneIsHeld is an invariant: what a call has finished with, a majority holds.
func (s *State) DoneIsHeld() bool { return isMajority(s.holders(s.Done)) }

// StaleQuery abstracts Query. It may also return what the replica held earlier, so it moves right.
//
//mover:spec
func (s *State) StaleQuery(r Replica, floor Floor) Stamped {
	x := actions.Choose[Stamped]()
	actions.Assume(s.Written.Has(x) && s.holds(r, x.TS))
	actions.Assume(!floor.Holders.Has(r) || !x.TS.Less(floor.TS))
	return x
}

// BlindBegin abstracts Begin. It does not look at the replicas, so Update moves left of it.
//
//mover:spec
func (s *State) BlindBegin() Floor {
	holders := actions.Choose[actions.Set[Replica]]()
	actions.Assume(isMajority(holders))
	return Floor{s.Done, holders}
}

// ReadStep is ReadPhases as one step: any written value from the floor on.
//
//mover:spec
func (s *State) ReadStep(floor Floor) Stamped {
	actions.Assert(isMajority(floor.Holders))
	x := actions.Choose[Stamped]()
	actions.Assume(s.Written.Has(x) && !x.TS.Less(floor.TS))
	return x
}

// WriteStep is WritePhases as one step: v gets a new timestamp above the floor.
//
//mover:spec
func (s *State) WriteStep(floor Floor, v Value) Timestamp {
	actions.Assert(isMajority(floor.Holders))
	ts := Timestamp{actions.Choose[Time](), actions.Fresh[RequestID]()}
	actions.Assume(floor.TS.Time < ts.Time)
	s.Written.Add(Stamped{ts, v})
	return ts
}

// ReadRegister is READ', which is what Read promises.
//
//mover:spec
func (s *State) ReadRegister() Value { return s.Register }

// WriteRegister is WRITE', which is what Write promises.
//
//mover:spec
func (s *State) WriteRegister(v Value) { s.Register = v }
