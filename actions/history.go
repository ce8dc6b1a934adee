package actions

import "iter"

const noHistory = "actions: plain Go keeps no history of operations, so only the checker can run a promise"

// Op is one call of an operation of a replicated type. Only Seen makes one.
type Op struct {
	_ int // gives Op an identity to compare
}

// Before reports whether b's source had seen a when it made b.
// As plain Go it panics, like Seen.
func (a Op) Before(b Op) bool { panic(noHistory) } //nolint:revive // the comment needs b's name

// Seen yields each call of an operation that this replica has seen, with its
// arguments other than self. A is the type of the only one, or a struct with a
// field for each. As plain Go it panics: only the checker can run a promise.
//
//	for add, e := range actions.Seen[Element](s.Add) {
func Seen[A any](operation any) iter.Seq2[Op, A] { panic(noHistory) } //nolint:revive // the name documents the argument
