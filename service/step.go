package service

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"time"
)

// Step is what one atomic step may ask of the world. It is good only until the step returns.
type Step struct {
	self, members int
	fresh         func() (uint64, error)

	now     int64 // 0 until it is asked for
	drewID  bool
	choices []choice
	chosen  int // how many of the choices this attempt has made
}

// choice is one call of Choose, which tries its n answers in turn from a random one.
type choice struct{ n, answer, tried int }

// Self is the replica that the step runs on. It is 0 where there is none.
func (s *Step) Self() int { return s.self }

// Members is the size of the cluster.
func (s *Step) Members() int { return s.members }

// Now is the wall clock in Unix nanoseconds. It stands still during a step, and may go back between two.
func (s *Step) Now() int64 {
	if s.now == 0 {
		s.now = time.Now().UnixNano()
	}
	return s.now
}

// FreshID returns a number above 0 and below 1<<63 that is never repeated in the
// cluster, even after a restart. Ids come in no particular order.
func (s *Step) FreshID() (uint64, error) {
	s.drewID = true
	return s.fresh()
}

// Choose returns one of 0 to n-1, at random. If the step then returns ErrBlocked, it is
// run again on a fresh copy of the state with every other sequence of choices, before it
// counts as blocked. With nothing to choose from, Choose blocks the step and does not return.
func (s *Step) Choose(n int) int {
	if n <= 0 {
		panic(noChoice{})
	}
	if s.chosen == len(s.choices) || s.choices[s.chosen].n != n {
		s.choices = append(s.choices[:s.chosen], choice{n: n, answer: rand.IntN(n), tried: 1})
	}
	s.chosen++
	return s.choices[s.chosen-1].answer
}

type noChoice struct{}

// run makes attempts until one is not blocked, or the choices run out.
func (s *Step) run(attempt func() error) error {
	s.now, s.drewID, s.choices = 0, false, s.choices[:0]
	for {
		s.chosen = 0
		if err := protect(attempt); !errors.Is(err, ErrBlocked) || !s.backtrack() {
			return err
		}
	}
}

// backtrack moves to the next sequence of choices, if there is one.
func (s *Step) backtrack() bool {
	for i := s.chosen - 1; i >= 0; i-- {
		if c := &s.choices[i]; c.tried < c.n {
			c.answer = (c.answer + 1) % c.n
			c.tried++
			s.choices = s.choices[:i+1]
			return true
		}
	}
	return false
}

// alarm says when to try a blocked step again if nothing else changes: never, unless it read the clock.
func (s *Step) alarm(tries int) <-chan time.Time {
	if s.now == 0 {
		return nil
	}
	return time.After(backoff(tries))
}

func protect(f func() error) (err error) {
	defer func() {
		switch p := recover().(type) {
		case nil:
		case noChoice:
			err = ErrBlocked
		default:
			err = fmt.Errorf("%w: panic: %v", ErrGate, p)
		}
	}()
	return f()
}

// backoff is the pause after so many earlier retries. It doubles from about 1 ms to about 200.
func backoff(tries int) time.Duration {
	limit := time.Millisecond << min(tries, 8)
	return limit/2 + rand.N(limit/2)
}
