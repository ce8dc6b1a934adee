// Package protocol uses every part of the vocabulary.
package protocol

import "github.com/movercheck/movercheck/actions"

type (
	Replica int
	Request int
	Time    uint8
)

type Stamp struct {
	Time Time
	By   Request
}

func (a Stamp) Less(b Stamp) bool { return a.Time < b.Time || a.Time == b.Time && a.By < b.By }

type Stamped struct {
	TS    Stamp
	Value string
}

type State struct {
	Mem     map[Replica]Stamped
	Count   int
	Written actions.Set[Stamped] `mover:"ghost"`
}

func majority() int { return actions.Count[Replica]()/2 + 1 }

//mover:init
func (s *State) Start() { s.Written.Add(Stamped{}) }

//mover:action at=r
func (s *State) Query(r Replica) Stamped { return s.Mem[r] }

//mover:action at=r piece=t
func (s *State) Update(r Replica, t Request, x Stamped) {
	actions.Assert(s.Written.Has(x))
	if s.Mem[r].TS.Less(x.TS) {
		s.Mem[r] = x
	}
	actions.Ensures(!s.Mem[r].TS.Less(x.TS))
}

//mover:action
func (s *State) Next(after Time, value string) Stamped {
	x := Stamped{Stamp{after + 1, actions.Fresh[Request]()}, value}
	s.Written.Add(x)
	return x
}

//mover:action
func (s *State) Add(n int, check bool) {
	actions.Assert(n != 1)
	limit := n * 2
	if check {
		actions.Requires(s.Count >= limit)
	}
	actions.Requires(n >= 0)
	old := s.Count
	if n > 2 {
		actions.Ensures(s.Count > old)
	}
	old = 0
	s.Count += n + old
}

//mover:spec
func (s *State) AnyWritten() Stamped {
	x := actions.Choose[Stamped]()
	actions.Assume(s.Written.Has(x))
	return x
}

func (s *State) latest() (best Stamped) {
	for _, x := range actions.Replies(majority(), s.Query) {
		if !best.TS.Less(x.TS) {
			continue
		}
		best = x
	}
	return best
}

func (s *State) spread(need int, t Request, x Stamped) {
	actions.Quorum(need, func(r Replica) { s.Update(r, t, x) })
}

//mover:procedure linear=t client=c
func (s *State) Write(c int, t Request, value string) {
	actions.Requires(s.Count >= c)
	x := s.Next(s.latest().TS.Time, value)
	s.spread(majority(), t, x)
	actions.Yield()
	var a, b Stamped
	actions.Parallel(func() { a = s.Query(0) }, func() { b = s.Query(1) })
	actions.Async(func() { s.Add(c+1, a == b) })
	actions.Ensures(!s.Mem[0].TS.Less(a.TS))
}

func (s *State) Known(r Replica) bool { return s.Written.Has(s.Mem[r]) }
