// Package prooffile reads proof files, keeping the position of every name.
//
// It checks a file's form. Whether its names exist is for those who have the
// model, except that ResolveScope does so for scopes.
package prooffile

import (
	"slices"

	"github.com/movercheck/movercheck/internal/diag"
)

// Name is a piece of text and the place where it was written.
type Name struct {
	Text string
	Pos  diag.Pos
}

// Pair is one entry of a map of names.
type Pair struct{ Key, Value Name }

// Proof is a proof file, merged with those that it extends.
type Proof struct {
	Path       string   // absolute
	Digest     string   // of the text of this file and those that it extends
	Files      []string // absolute: those that it extends, then this one
	Generate   Name     // the folder for generated code, relative to this file; not inherited
	Model      Name     // a folder, relative to ModelDir, or an import path
	ModelDir   string   // the folder of the file that named the model
	Replace    []Name   // Go declarations, a base's first, each at the position of its first character
	Omit       []Name   // actions and procedures to leave out
	Scope      []ScopeEntry
	Sweep      [][]ScopeEntry // further scopes, each overriding Scope
	Layers     []Layer        // at least one
	Search     Search
	Runs       Runs
	Replicated *Replicated // nil unless the proof has that key
	Unreduced  bool        // reduce: false
	Expect     []Name      // each a rule's name, optionally followed by subjects
}

// Predicates lists every bool method that the proof names.
func (p *Proof) Predicates() []Name {
	names := slices.Concat(p.Runs.Sometimes, p.Runs.Eventually)
	for _, layer := range p.Layers {
		names = slices.Concat(names, layer.Invariants, layer.Always)
	}
	for _, pair := range p.Runs.LeadsTo {
		names = append(names, pair.Key, pair.Value)
	}
	if mayStop := p.Runs.DeadlockFree; mayStop != nil && mayStop.Text != "" {
		names = append(names, *mayStop)
	}
	if p.Replicated != nil {
		names = append(names, p.Replicated.Promises...)
	}
	return names
}

// Layer is one step of a proof. Its lists keep the order of the file.
type Layer struct {
	Name       string
	Pos        diag.Pos
	Invariants []Name
	Hide       []Name
	Always     []Name
	Idempotent []Name

	Abstract     []Pair
	Movers       []Pair // each value is right, left, both or none
	Refines      []Pair
	Linearizable []Pair
}

// Runs is the claims about the runs of the real program.
type Runs struct {
	Sometimes    []Name
	DeadlockFree *Name // nil if not claimed; Text is empty, or the predicate of the states in which it may stop
	Terminates   *Name // nil if not claimed; only Pos is set
	Eventually   []Name
	LeadsTo      []Pair
	Fair         []Name
}

// Replicated says what system to build around a replicated type.
type Replicated struct {
	Pos        diag.Pos
	Delivery   Name // one of Deliveries
	Replicas   int  // 0 if not given
	Operations int
	Restarts   int
	Mailbox    int
	Steps      int
	Promises   []Name

	mailboxGiven bool
}

// The deliveries, as a proof file names them.
const (
	Total       = "total"
	Causal      = "causal"
	FIFO        = "fifo"
	ExactlyOnce = "exactly-once"
	Lossy       = "lossy"
)

// Deliveries lists them from the strongest to the weakest.
var Deliveries = []string{Total, Causal, FIFO, ExactlyOnce, Lossy}

// Search is the clients that a search runs.
type Search struct {
	Pos     diag.Pos
	Clients []Client
	GiveUp  bool // a client may stop waiting for a call
}

// GivesUpAndCallsAgain reports whether giving up can be told from being slow, which takes a further call.
func (s Search) GivesUpAndCallsAgain() bool {
	return s.GiveUp && slices.ContainsFunc(s.Clients, func(c Client) bool { return len(c.Calls) > 1 })
}

// Client is one thread of a search.
type Client struct {
	Calls [][]Name // for each call, the operations that it may be; nil means any
}

// Allows reports whether a call of a Client may be this operation.
func Allows(call []Name, operation string) bool {
	return call == nil || slices.ContainsFunc(call, func(n Name) bool { return n.Text == operation })
}

// MayCall reports whether any of the client's calls may be this operation.
func (c Client) MayCall(operation string) bool {
	return slices.ContainsFunc(c.Calls, func(call []Name) bool { return Allows(call, operation) })
}
