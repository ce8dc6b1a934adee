package service

import (
	"errors"
	"fmt"
)

var (
	// ErrBlocked means that a step assumed something that is false for now. It had no effect.
	ErrBlocked = errors.New("the step is blocked")
	// ErrGate means that a step asserted something false, or panicked. It had no effect.
	ErrGate = errors.New("a gate failed")
	// ErrIndeterminate means that a call ended without learning its outcome.
	ErrIndeterminate = errors.New("the outcome is unknown, so a write may or may not have happened")
	// ErrTooLarge means that a key is over MaxKey, or a message over MaxMessage.
	ErrTooLarge = errors.New("too large")
	// ErrRefused means that a request is malformed, or does not fit the member that got it.
	ErrRefused = errors.New("refused")

	// errUnavailable means that a request had no effect, and may succeed later.
	errUnavailable = errors.New("unavailable")
	errLost        = errors.New("this member has lost its data")

	errNotStarted  = fmt.Errorf("%w: the member has not started, or has yet to join its cluster", errUnavailable)
	errDisowned    = fmt.Errorf("%w: a peer knows this member by another storage, and no other has vouched for it yet", errUnavailable)
	errUnconfirmed = fmt.Errorf("%w: the sender has yet to recognise this member's storage", errUnavailable)
	errOverloaded  = fmt.Errorf("%w: the member is overloaded", errUnavailable)
	errClosed      = errors.New("the member is closed")
	errMalformed   = fmt.Errorf("%w: the request is malformed", ErrRefused)
)

// MaxKey is the most bytes in a key.
const MaxKey = 1024

func checkKey(length int) error {
	if length > MaxKey {
		return fmt.Errorf("%w: the key has %d bytes, and the limit is %d", ErrTooLarge, length, MaxKey)
	}
	return nil
}

func checkSize(what string, length, limit int) error {
	if length > limit {
		return fmt.Errorf("%w: the %s has %d bytes, and the limit is %d", ErrTooLarge, what, length, limit)
	}
	return nil
}

func refusef(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrRefused, fmt.Sprintf(format, args...))
}

func indeterminate(cause error) error {
	if errors.Is(cause, ErrIndeterminate) {
		return cause
	}
	return fmt.Errorf("%w: %w", ErrIndeterminate, cause)
}
