// Package sketch is a first plan for proving ABD, kept as it was drawn up.
//
// Every replica answers, replies lie in maps, a query may be stale, and each
// coordinator refuses to go back in time. The plan does not work: the proofs
// named abd-sketch-* show how, and package model is its repair.
package sketch

import "github.com/movercheck/movercheck/actions"

type (
	// Replica numbers the participants.
	Replica int
	// Coordinator numbers the clients.
	Coordinator int
	// Request names one call. 0 is the initial value's.
	Request int
	// Value is what the register holds.
	Value string
	// Time counts the writes that a write has seen before it.
	Time uint64
)

// Timestamp puts all writes in one order.
type Timestamp struct {
	Time    Time
	Request Request
}

// Less reports whether a is the older.
func (a Timestamp) Less(b Timestamp) bool {
	return a.Time < b.Time || a.Time == b.Time && a.Request < b.Request
}

// Stamped is a value and the timestamp of its write.
type Stamped struct {
	TS    Timestamp
	Value Value
}

// Piece is one replica's share of a request.
type Piece struct {
	Replica Replica
	Request Request
}

// Reply is an entry of a reply map.
type Reply struct {
	Exists bool
	Stamped
}

// State is the sketch's variables.
type State struct {
	Mem                         map[Replica]Stamped
	QueryReplies, UpdateReplies map[Piece]Reply
	CoordinatorMax              map[Coordinator]Timestamp
	Opened                      actions.Set[Request]

	Register Value `mover:"ghost"` // the specification's one cell
}

func quorum() int { return actions.Count[Replica]() }

// Read is READ.
//
//mover:procedure linear=req client=c
func (s *State) Read(c Coordinator, req Request) Value {
	x := s.queryPhase(c, req)
	s.updatePhase(c, req, x)
	return x.Value
}

// Write is WRITE.
//
//mover:procedure linear=req client=c
func (s *State) Write(c Coordinator, req Request, v Value) {
	x := s.queryPhase(c, req)
	s.updatePhase(c, req, Stamped{Timestamp{x.TS.Time + 1, req}, v})
}

func (s *State) queryPhase(c Coordinator, req Request) Stamped {
	s.Open(c, req)
	x := s.find(req)
	s.Pass(c, x.TS)
	return x
}

func (s *State) find(req Request) Stamped {
	actions.Quorum(quorum(), func(r Replica) { s.Query(r, req) })
	return s.Collect(req)
}

func (s *State) updatePhase(_ Coordinator, req Request, x Stamped) {
	actions.Quorum(quorum(), func(r Replica) { s.Update(r, req, x) })
}

// Open starts a request whose id has not been used.
//
//mover:action linear=req
func (s *State) Open(_ Coordinator, req Request) {
	actions.Assume(req != 0 && !s.Opened.Has(req))
	s.Opened.Add(req)
}

// Query replies with what replica r holds, or with one of its earlier replies to an update.
//
//mover:action at=r piece=req
func (s *State) Query(r Replica, req Request) {
	reply := Reply{true, s.Mem[r]}
	if actions.Choose[bool]() {
		earlier := actions.Choose[Request]()
		reply = s.UpdateReplies[Piece{r, earlier}]
		actions.Assume(reply.Exists)
	}
	s.QueryReplies[Piece{r, req}] = reply
}

// Update keeps the later of x and what replica r holds, and replies with that.
//
//mover:action at=r piece=req
func (s *State) Update(r Replica, req Request, x Stamped) {
	actions.Assert(!s.UpdateReplies[Piece{r, req}].Exists) // a piece is spent once
	if s.Mem[r].TS.Less(x.TS) {
		s.Mem[r] = x
	}
	s.UpdateReplies[Piece{r, req}] = Reply{true, s.Mem[r]}
}

// Collect takes the query's pieces back, and returns the latest of their replies.
//
//mover:action linear=req
func (s *State) Collect(req Request) (latest Stamped) {
	for r := range actions.All[Replica]() {
		if reply := s.QueryReplies[Piece{r, req}]; latest.TS.Less(reply.TS) {
			latest = reply.Stamped
		}
		delete(s.QueryReplies, Piece{r, req})
	}
	return latest
}

// Pass blocks a call that has found an older value than its coordinator has seen.
//
//mover:action
func (s *State) Pass(c Coordinator, ts Timestamp) {
	require(!ts.Less(s.CoordinatorMax[slot(c)]))
	s.CoordinatorMax[slot(c)] = ts
}

func require(recent bool) { actions.Assume(recent) }

// slot is the entry of CoordinatorMax that a coordinator uses.
func slot(c Coordinator) Coordinator { return c }

// MemIsAReply says that a stale query can always return what a replica holds.
func (s *State) MemIsAReply(r Replica) bool {
	for req := range actions.All[Request]() {
		if s.UpdateReplies[Piece{r, req}] == (Reply{true, s.Mem[r]}) {
			return true
		}
	}
	return false
}

// ReadRegister is READ'.
//
//mover:spec
func (s *State) ReadRegister() Value { return s.Register }

// WriteRegister is WRITE'.
//
//mover:spec
func (s *State) WriteRegister(v Value) { s.Register = v }
