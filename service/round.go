package service

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/movercheck/movercheck/service/wire"
)

// round sends some requests at once, and is over when enough have succeeded or too many
// have failed. The transport's callbacks drive it, so it has no goroutine, and no timer
// until an arm has to be retried.
type round[T any] struct {
	c        *Client
	need     int
	arms     []arm[T]
	harmless bool          // it writes no user's data, so its errors need no warning
	wake     chan struct{} // closed when it is over; nil for Async, which nobody waits for

	mu      sync.Mutex
	replies []Reply[T]
	failed  int
	over    bool
	err     error
	in      wire.Reader
}

// arm is one request of a round. It has at most one try in flight.
type arm[T any] struct {
	r          *round[T]
	replica    int
	request    []byte
	idempotent bool
	read       func(*wire.Reader) T

	tries  int
	timer  *time.Timer
	err    error // from the last try
	unsure bool  // some try may have had its effect
	failed bool  // for good
}

func newRound[T any](c *Client, need, arms int) *round[T] {
	return &round[T]{c: c, need: need, arms: make([]arm[T], 0, arms), replies: make([]Reply[T], 0, need)}
}

func (r *round[T]) add(replica int, request []byte, idempotent bool, read func(*wire.Reader) T) {
	r.arms = append(r.arms, arm[T]{r: r, replica: replica, request: request, idempotent: idempotent, read: read})
}

func (r *round[T]) run(ctx context.Context) ([]Reply[T], error) {
	if err := checkMembers(r.c.members); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrRefused, err)
	}
	if err := ctx.Err(); err != nil {
		return nil, r.doubt(err)
	}
	r.wake = make(chan struct{})
	for i := range r.arms {
		r.arms[i].send()
	}
	select {
	case <-r.wake:
	case <-ctx.Done():
		r.expire(ctx.Err())
	}
	// A transport keeps the round for as long as its slowest arm takes, so it must not keep the replies too.
	r.mu.Lock()
	defer r.mu.Unlock()
	replies := r.replies
	if r.replies, r.in = nil, (wire.Reader{}); r.err != nil {
		return nil, r.err
	}
	return replies, nil
}

func only[T any](replies []Reply[T], err error) (value T, _ error) {
	if err != nil {
		return value, err
	}
	return replies[0].Value, nil
}

func (r *round[T]) doubt(err error) error {
	if r.harmless {
		return err
	}
	return indeterminate(err)
}

func (r *round[T]) expire(cause error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.over {
		return
	}
	err := fmt.Errorf("%w, with %d of the %d replies needed", cause, len(r.replies), r.need)
	for i := range r.arms {
		if a := &r.arms[i]; a.err != nil {
			// Only as text: the call as a whole was not blocked or refused.
			err = fmt.Errorf("%w; replica %d: %s", err, a.replica, a.err.Error())
		}
	}
	r.end(r.doubt(err))
}

func (r *round[T]) end(err error) {
	r.over, r.err = true, err
	for i := range r.arms {
		if timer := r.arms[i].timer; timer != nil {
			timer.Stop()
		}
	}
	if r.wake != nil {
		close(r.wake)
	} else {
		r.c.asyncBytes.Add(-asyncCost(r.arms[0].request))
	}
}

func (a *arm[T]) send() { a.r.c.transport.Send(a.replica%a.r.c.members, a.request, a.receive) }

func (a *arm[T]) receive(reply []byte, err error) {
	r := a.r
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.over {
		return
	}
	var retry, unsure bool
	if err != nil {
		unsure = !errors.Is(err, ErrNotSent)
		retry = (!unsure || a.idempotent) && !errors.Is(err, ErrTooLarge)
	} else if err = a.accept(reply); err != nil {
		unsure = errors.Is(err, ErrIndeterminate)
		retry = unsure && a.idempotent && !errors.Is(err, errBadReply) || errors.Is(err, ErrBlocked) || errors.Is(err, errUnavailable)
	}
	a.err, a.unsure = err, a.unsure || unsure
	switch {
	case err == nil:
		if len(r.replies) == r.need {
			r.end(nil)
		}
	case retry && (r.wake != nil || a.tries < asyncTries):
		a.timer = time.AfterFunc(backoff(a.tries), a.retry)
		a.tries++
	default:
		a.fail()
	}
}

func (a *arm[T]) accept(reply []byte) error {
	r := a.r
	data, err := results(reply)
	if err != nil {
		return err
	}
	var value T
	if a.read != nil {
		r.in = *wire.NewReader(data)
		if protect(func() error { value = a.read(&r.in); return r.in.Close() }) != nil {
			return errBadReply
		}
	}
	r.replies = append(r.replies, Reply[T]{a.replica, value})
	return nil
}

func (a *arm[T]) retry() {
	r := a.r
	r.mu.Lock()
	if !r.over && r.wake == nil && r.c.closed.Load() {
		r.end(errClosed)
	}
	over := r.over
	r.mu.Unlock()
	if !over {
		a.send()
	}
}

// fail gives up on an arm, and on the round if the others cannot make up for it.
func (a *arm[T]) fail() {
	r := a.r
	a.failed = true
	r.failed++
	if errors.Is(a.err, errLost) { // one witness is enough
		r.end(a.err)
		return
	}
	if len(r.arms)-r.failed >= r.need {
		return
	}
	err := fmt.Errorf("replica %d: %w", a.replica, a.err)
	for i := range r.arms {
		if other := &r.arms[i]; !other.failed || other.unsure {
			err = r.doubt(err)
			break
		}
	}
	r.end(err)
}
