// Package twophase is two-phase commit, as Gray and Lamport describe it in "Consensus on Transaction Commit".
//
// Each resource manager votes, and a coordinator commits only if all have voted yes. A message
// that has been sent stays in the network, so it may arrive late, twice or never.
package twophase

import "github.com/movercheck/movercheck/actions"

// Manager names a resource manager.
type Manager int

// Status is how far a manager, or the coordinator, has got.
type Status int

// The statuses. The coordinator is never Ready.
const (
	Undecided Status = iota
	Ready
	Committed
	Aborted
)

// State is the managers, the coordinator and the network.
type State struct {
	Managers map[Manager]Status

	Decision Status
	Counted  actions.Set[Manager] // whose votes the coordinator has received

	Votes  actions.Set[Manager] // who has sent a yes
	Orders struct{ Commit, Abort bool }
}

// Vote promises that a manager can commit.
//
//mover:action
func (s *State) Vote(m Manager) {
	actions.Assume(s.Managers[m] == Undecided)
	s.Managers[m] = Ready
	s.Votes.Add(m)
}

// Refuse aborts at a manager that has promised nothing.
//
//mover:action
func (s *State) Refuse(m Manager) {
	actions.Assume(s.Managers[m] == Undecided)
	s.Managers[m] = Aborted
}

// Count receives a vote.
//
//mover:action
func (s *State) Count(m Manager) {
	actions.Assume(s.Decision == Undecided && s.Votes.Has(m))
	s.Counted.Add(m)
}

// OrderCommit decides to commit.
//
//mover:action
func (s *State) OrderCommit() {
	actions.Assume(s.Decision == Undecided && s.enoughVotes())
	s.Decision, s.Orders.Commit = Committed, true
}

func (s *State) enoughVotes() bool {
	for m := range actions.All[Manager]() {
		if !s.Counted.Has(m) {
			return false
		}
	}
	return true
}

// OrderAbort decides to abort, as the coordinator may whenever it tires of waiting.
//
//mover:action
func (s *State) OrderAbort() {
	actions.Assume(s.Decision == Undecided)
	s.Decision, s.Orders.Abort = Aborted, true
}

// Commit receives the order to commit.
//
//mover:action
func (s *State) Commit(m Manager) {
	actions.Assume(s.Orders.Commit)
	s.Managers[m] = Committed
}

// Abort receives the order to abort.
//
//mover:action
func (s *State) Abort(m Manager) {
	actions.Assume(s.Orders.Abort)
	s.Managers[m] = Aborted
}

// Agreed is true unless one manager has committed and another has aborted.
func (s *State) Agreed() bool { return !s.someoneIs(Committed) || !s.someoneIs(Aborted) }

func (s *State) someoneIs(status Status) bool {
	for m := range actions.All[Manager]() {
		if s.Managers[m] == status {
			return true
		}
	}
	return false
}
