package service

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
)

// Atomic is the state of a model that runs in one process.
type Atomic[S any] struct {
	clone func(S) S

	mu      sync.Mutex
	state   S
	lastID  uint64
	step    Step
	stepped chan struct{} // closed by the next step; nil if nobody waits
	held    map[any]bool
}

// NewAtomic starts at initial. A clone must share nothing that a step can change.
func NewAtomic[S any](initial S, clone func(S) S) *Atomic[S] {
	// Nothing is stored, so only a random start keeps the ids from those of an earlier run.
	a := &Atomic[S]{clone: clone, state: initial, lastID: 1<<61 + rand.Uint64N(1<<62), held: map[any]bool{}}
	a.step = Step{members: 1, fresh: func() (uint64, error) {
		a.lastID++
		return a.lastID, nil
	}}
	return a
}

// Do runs a step on a clone of the state, and keeps the clone if the step succeeds.
// While the step is blocked, Do waits for another step or for ctx. A step that can
// run does so even if ctx has ended, so that a procedure past its commit point finishes.
func (a *Atomic[S]) Do(ctx context.Context, step func(*S, *Step) error) error {
	for tries := 0; ; tries++ {
		a.mu.Lock()
		err := a.try(step)
		if !errors.Is(err, ErrBlocked) {
			a.mu.Unlock()
			return err
		}
		if a.stepped == nil {
			a.stepped = make(chan struct{})
		}
		stepped, alarm := a.stepped, a.step.alarm(tries)
		a.mu.Unlock()

		select {
		case <-stepped:
		case <-alarm:
		case <-ctx.Done():
			return fmt.Errorf("%w: %w", err, ctx.Err())
		}
	}
}

func (a *Atomic[S]) try(step func(*S, *Step) error) error {
	var next S
	err := a.step.run(func() error {
		next = a.clone(a.state)
		return step(&next, &a.step)
	})
	if err != nil {
		return err
	}
	a.state = next
	if a.stepped != nil {
		close(a.stepped)
		a.stepped = nil
	}
	return nil
}

// Hold takes a call's linear values until it releases them. It takes none, and
// returns ErrGate, if another call holds one of them or if one is given twice.
func (a *Atomic[S]) Hold(values ...any) (release func(), err error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	var taken []any
	drop := func() {
		for _, v := range taken {
			delete(a.held, v)
		}
		taken = nil
	}
	err = protect(func() error { // a value that is not comparable panics
		for _, v := range values {
			if a.held[v] {
				return fmt.Errorf("%w: the linear value %v is already held", ErrGate, v)
			}
			a.held[v], taken = true, append(taken, v)
		}
		return nil
	})
	if err != nil {
		drop()
		return nil, err
	}
	return func() {
		a.mu.Lock()
		defer a.mu.Unlock()
		drop()
	}, nil
}
