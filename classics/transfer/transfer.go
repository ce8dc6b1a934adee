// Package transfer moves money between accounts that each have a lock.
//
// A transfer holds both locks until it has written both balances, and takes the lower account's first.
package transfer

import "github.com/movercheck/movercheck/actions"

type (
	// Thread names a thread.
	Thread int
	// Account numbers the accounts.
	Account int
	// Money is a balance or an amount.
	Money uint
)

// State is the bank.
type State struct {
	Balance map[Account]Money
	Locked  actions.Set[Account]

	Owner map[Account]Thread `mover:"ghost"`
}

// Start puts one coin in each account.
//
//mover:init
func (s *State) Start() {
	for a := range actions.All[Account]() {
		s.Balance[a] = 1
	}
}

// Transfer moves an amount between two accounts, if the first has that much.
//
//mover:procedure linear=t
func (s *State) Transfer(t Thread, from, to Account, amount Money) (paid bool) {
	if from == to {
		return false
	}
	first, second := lockOrder(from, to)
	s.Lock(t, first)
	s.Lock(t, second)
	if have := s.Load(t, from); have >= amount {
		s.Store(t, from, have-amount)
		had := s.Load(t, to)
		s.Store(t, to, had+amount)
		paid = true
	}
	s.Unlock(t, second)
	s.Unlock(t, first)
	return paid
}

func lockOrder(from, to Account) (first, second Account) { return min(from, to), max(from, to) }

// Lock waits for an account's lock.
//
//mover:action linear=t
func (s *State) Lock(t Thread, a Account) {
	actions.Assume(!s.Locked.Has(a))
	s.Locked.Add(a)
	s.Owner[a] = t
}

// Unlock frees it.
//
//mover:action linear=t
func (s *State) Unlock(t Thread, a Account) {
	actions.Assert(s.holds(t, a))
	s.Locked.Remove(a)
}

// Load reads a balance.
//
//mover:action linear=t
func (s *State) Load(t Thread, a Account) Money {
	actions.Assert(s.holds(t, a))
	return s.Balance[a]
}

// Store writes a balance.
//
//mover:action linear=t
func (s *State) Store(t Thread, a Account, balance Money) {
	actions.Assert(s.holds(t, a))
	s.Balance[a] = balance
}

func (s *State) holds(t Thread, a Account) bool { return s.Locked.Has(a) && s.Owner[a] == t }

// AtomicTransfer is what Transfer promises.
//
//mover:spec
func (s *State) AtomicTransfer(_ Thread, from, to Account, amount Money) bool {
	if from == to || s.Balance[from] < amount {
		return false
	}
	s.Balance[from] -= amount
	s.Balance[to] += amount
	return true
}

// HasItAll is a witness: transfers have gathered every coin in one account.
func (s *State) HasItAll(a Account) bool { return s.Balance[a] == Money(actions.Count[Account]()) }
