package rpc

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"

	"github.com/movercheck/movercheck/service"
)

var errClosed = errors.New("the transport is closed")

// Transport is a service.Transport over gRPC. It is safe for concurrent use.
type Transport struct {
	members []member
	options []grpc.DialOption
	limits  limits
	stop    context.CancelCauseFunc
	running sync.WaitGroup
}

var _ service.Transport = (*Transport)(nil)

type member struct {
	address string
	session atomic.Pointer[session] // one that has ended stays, to say why, until the next is up
}

// Dial returns a transport to the members at some addresses, which are gRPC targets.
// It does not wait for a connection. The options must include credentials.
func Dial(addresses []string, options ...grpc.DialOption) (*Transport, error) {
	return dial(addresses, options, defaults)
}

func dial(addresses []string, options []grpc.DialOption, limits limits) (*Transport, error) {
	if len(addresses) == 0 {
		return nil, errors.New("rpc: there are no addresses to dial")
	}
	options = append([]grpc.DialOption{
		grpc.WithStaticStreamWindowSize(window),
		grpc.WithStaticConnWindowSize(window),
	}, options...)
	for i, address := range addresses {
		if address == "" {
			return nil, fmt.Errorf("rpc: member %d has no address", i)
		}
		conn, err := grpc.NewClient(address, options...) // checks the options, with no I/O
		if err != nil {
			return nil, fmt.Errorf("rpc: %s: %w", address, err)
		}
		_ = conn.Close()
	}
	ctx, stop := context.WithCancelCause(context.Background())
	t := &Transport{members: make([]member, len(addresses)), options: options, limits: limits, stop: stop}
	for i, address := range addresses {
		m := &t.members[i]
		m.address = address
		m.session.Store(newSession(address, limits))
		t.running.Go(func() { t.maintain(ctx, m) })
	}
	return t, nil
}

// Members is the size of the cluster.
func (t *Transport) Members() int { return len(t.members) }

// Send queues a request for a member, and calls done exactly once. If the member is not
// connected, or owes too many replies, it fails at once with service.ErrNotSent.
// A request waits only for the first connection, or one that replaces a connection
// that the server retired, and then for a few seconds at most.
func (t *Transport) Send(member int, request []byte, done func(reply []byte, err error)) {
	var err error
	switch {
	case member < 0 || member >= len(t.members):
		err = fmt.Errorf("rpc: %w: there is no member %d", service.ErrNotSent, member)
	case len(request) > service.MaxMessage:
		err = fmt.Errorf("rpc: %w: it has %d bytes, and the limit is %d", service.ErrNotSent, len(request), service.MaxMessage)
	default:
		err = t.members[member].session.Load().send(request, done)
	}
	if err != nil {
		done(nil, err)
	}
}

// Close fails the requests that are pending, and any later ones. It waits for
// their done functions, so those must not call it.
func (t *Transport) Close() error {
	t.stop(errClosed)
	t.running.Wait()
	for i := range t.members {
		m := &t.members[i]
		s := newSession(m.address, t.limits)
		s.end(errClosed)
		m.session.Swap(s).end(errClosed)
	}
	return nil
}

// maintain keeps a member connected until the transport is closed.
func (t *Transport) maintain(ctx context.Context, m *member) {
	var backoff time.Duration
	for s := m.session.Load(); ; {
		next := newSession(m.address, t.limits)
		if c, err := connect(ctx, m.address, t.options, t.limits.connect); err != nil {
			s.end(err)
			m.session.Store(s)
		} else {
			began, current := time.Now(), s
			m.session.Store(current)
			t.running.Go(func() { current.run(c) })
			if c.awaitRetirement() {
				m.session.Store(next)
				current.retired.Store(true)
			}
			if time.Since(began) > maxBackoff {
				backoff = 0
			}
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(backoff - rand.N(backoff/4+1)):
		}
		s, backoff = next, min(max(2*backoff, minBackoff), maxBackoff)
	}
}
