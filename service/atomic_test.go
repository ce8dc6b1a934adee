package service

import (
	"context"
	"errors"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

func TestChooseTriesEverySequenceOnAFreshState(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := NewAtomic([]int{0}, slices.Clone)
		tried := map[[2]int]int{}
		err := a.Do(brief(t), func(s *[]int, step *Step) error {
			(*s)[0]++
			x := step.Choose(4)
			tried[[2]int{x, step.Choose(x)}] += (*s)[0]
			return ErrBlocked
		})
		wantError(t, err, context.DeadlineExceeded, "blocked")
		for pair, times := range tried {
			if len(tried) != 0+1+2+3 || times != 1 {
				t.Fatalf("%v was tried %d times, among %v", pair, times, tried)
			}
		}
	})
}

func TestAtomicWaitsForAStepOrTheClock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := NewAtomic(0, func(n int) int { return n })
		when := func(ready func(int, *Step) bool) func(context.Context) error {
			return func(ctx context.Context) error {
				return a.Do(ctx, func(s *int, step *Step) error {
					if *s++; !ready(*s, step) {
						return ErrBlocked
					}
					return nil
				})
			}
		}
		wantError(t, a.Do(t.Context(), func(s *int, _ *Step) error { *s = 9; panic("oh") }), ErrGate, "oh")
		soon := time.Now().Add(time.Second).UnixNano()
		must(t, Parallel(patient(t),
			when(func(n int, _ *Step) bool { return n == 3 }),
			when(func(n int, _ *Step) bool { return n == 2 }),
			when(func(_ int, step *Step) bool { return step.Now() > soon })))
	})
}

func TestHold(t *testing.T) {
	type ticket int
	a := NewAtomic(0, func(n int) int { return n })
	release, err := a.Hold(1, ticket(1))
	must(t, err)
	for _, values := range [][]any{{2, 1}, {2, 2}, {2, []int{}}} {
		_, err := a.Hold(values...)
		wantError(t, err, ErrGate, "")
	}
	release()
	_, err = a.Hold(1, 2)
	must(t, err)
	release()
	_, err = a.Hold(1)
	wantError(t, err, ErrGate, "already held")
}

func TestAtomicFinishesWhatDoesNotWait(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	locked := NewAtomic(true, func(b bool) bool { return b })
	acquire := func(held *bool, _ *Step) error {
		if *held {
			return ErrBlocked
		}
		*held = true
		return nil
	}
	if err := locked.Do(ended, acquire); !errors.Is(err, context.Canceled) {
		t.Errorf("a wait gives %v", err)
	}
	if err := locked.Do(ended, func(held *bool, _ *Step) error { *held = false; return nil }); err != nil {
		t.Errorf("a release gives %v", err)
	}
	if err := locked.Do(t.Context(), acquire); err != nil {
		t.Errorf("after the release, an acquire gives %v", err)
	}
}
