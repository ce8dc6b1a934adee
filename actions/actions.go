// Package actions is the vocabulary of a movercheck model.
//
// The checker gives each function here its meaning in a proof and never runs
// these bodies. They exist so that a model also runs as plain Go, on one
// goroutine, where each picks one of the behaviours that the proof allows.
// A Trial runs it through all of them.
package actions

import "errors"

// The values that a model panics with when it runs as plain Go.
var (
	ErrGate    = errors.New("actions: an Assert or a Requires is false")
	ErrBlocked = errors.New("actions: an Assume is false, so the action would wait")
)

// Assert is a gate: a call fails if any of its choices reaches a false one.
func Assert(condition bool) {
	if !condition && !underWay().passesAssert() {
		panic(ErrGate)
	}
}

// Assume makes an action wait until the condition is true.
func Assume(condition bool) {
	if !condition {
		panic(ErrBlocked)
	}
}

// Requires states what every caller must know. It comes first in its function.
func Requires(condition bool) {
	if !condition && !underWay().passesRequires() {
		panic(ErrGate)
	}
}

// Ensures states what is true after the action and stays true for good.
// Plain Go does not test it, since it may stand before the writes it describes.
func Ensures(bool) {}

// Yield lets other threads run. It ends a block of a procedure.
func Yield() {}
