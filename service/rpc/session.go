package rpc

import (
	"errors"
	"fmt"
	"io"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/movercheck/movercheck/service"
)

// session matches the replies on one connection to their requests. It takes
// requests before it has the connection, and never hands any on to another.
type session struct {
	address string
	limits  limits
	out     *outbox
	full    error       // made once, as it comes in floods
	heard   atomic.Bool // whether a frame came since the last tick
	retired atomic.Bool // whether new requests go to another session

	mu      sync.Mutex
	calls   []call // indexed by id%maxCalls
	free    []int  // the unused places in calls
	pending load
	started bool  // whether anything may have been written
	refusal error // set when the session ends
}

type call struct {
	id   uint64
	size int
	done func([]byte, error) // nil in an unused place
}

func newSession(address string, limits limits) *session {
	full := fmt.Errorf("rpc: %s: %w: too many requests await its replies", address, service.ErrNotSent)
	return &session{address: address, limits: limits, out: newOutbox(), full: full}
}

// send queues a request. If it returns an error, it does not call done.
func (s *session) send(request []byte, done func([]byte, error)) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.refusal != nil {
		return s.refusal
	}
	if s.pending.count == maxCalls || s.pending.bytes+len(request) > s.limits.callBytes {
		return s.full
	}
	place := len(s.calls)
	if last := len(s.free) - 1; last >= 0 {
		place, s.free = s.free[last], s.free[:last]
	} else {
		s.calls = append(s.calls, call{id: uint64(place)})
	}
	c := &s.calls[place]
	c.size, c.done = len(request), done
	s.pending.add(1, c.size)
	s.out.put(message{id: c.id, data: request}, math.MaxInt) // bounded by pending
	return nil
}

// run serves the session over a connection, until either ends.
func (s *session) run(c *connection) {
	s.mu.Lock()
	s.started = true
	s.mu.Unlock()
	var helpers sync.WaitGroup
	helpers.Go(func() {
		// io.EOF means that the stream has ended, and the reader will learn why.
		if err := s.out.write(c.stream.SendMsg); err != nil && !errors.Is(err, io.EOF) {
			c.cancel(err)
		}
	})
	helpers.Go(func() { s.watch(c) })
	s.end(c.close(s.read(c)))
	helpers.Wait()
}

func (s *session) read(c *connection) error {
	var d decoder
	var frame []byte
	for {
		if err := c.stream.RecvMsg(&frame); err != nil {
			return err
		}
		s.heard.Store(true)
		if err := d.decode(frame, s.deliver); err != nil {
			return err
		}
	}
}

func (s *session) deliver(m message) error {
	switch done := s.claim(m.id); {
	case done == nil:
		return fmt.Errorf("%w: no request awaits reply %d", errMalformed, m.id)
	case m.failed:
		done(nil, fmt.Errorf("rpc: %s: the reply was dropped: %.200s", s.address, m.data))
	default:
		done(m.data, nil)
	}
	return nil
}

// claim removes a call, and returns its done function, or nil if there is no such call.
func (s *session) claim(id uint64) func([]byte, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	place := int(id % maxCalls)
	if place >= len(s.calls) || s.calls[place].id != id || s.calls[place].done == nil {
		return nil
	}
	c := s.calls[place]
	s.calls[place] = call{id: id + maxCalls} // a new id, so that a stray reply matches nothing
	s.free = append(s.free, place)
	s.pending.add(-1, -c.size)
	return c.done
}

// watch ends a connection that has gone silent, or is retired and owes nothing.
// It counts ticks, not time, so that a pause of this process condemns nobody.
func (s *session) watch(c *connection) {
	ticker := time.NewTicker(s.limits.tick)
	defer ticker.Stop()
	for quiet := 0; ; {
		select {
		case <-c.ctx.Done():
			return
		case <-ticker.C:
		}
		retired := s.retired.Load()
		s.mu.Lock()
		idle := s.pending.count == 0
		s.mu.Unlock()
		if quiet++; s.heard.Swap(false) || idle {
			quiet = 0
		}
		if idle && retired {
			c.cancel(errors.New("the server retired the connection"))
		} else if quiet > s.limits.silence {
			c.cancel(fmt.Errorf("the member said nothing for %v", time.Duration(s.limits.silence)*s.limits.tick))
		}
	}
}

// end fails the pending requests, and refuses any more.
func (s *session) end(why error) {
	err := fmt.Errorf("rpc: %s: %w: %w", s.address, service.ErrNotSent, why)
	s.mu.Lock()
	calls := s.calls
	s.calls, s.free, s.pending, s.refusal = nil, nil, load{}, err
	if s.started {
		err = fmt.Errorf("rpc: %s: the request may or may not have arrived: %w", s.address, why)
	}
	s.mu.Unlock()
	s.out.close()
	for _, c := range calls {
		if c.done != nil {
			c.done(nil, err)
		}
	}
}
