package service

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/movercheck/movercheck/service/wire"
)

// Client calls the services of one cluster. It is safe for concurrent use.
//
// It retries a call that surely had no effect, and an idempotent one whatever became of
// it, until the call's context ends. So give the context a deadline.
type Client struct {
	cluster   string // a digest
	members   int
	transport Transport

	lease      lease
	asyncBytes atomic.Int64
	closed     atomic.Bool
}

// NewClient returns a client of the cluster with the given name.
func NewClient(cluster string, t Transport) *Client {
	return &Client{cluster: clusterDigest(cluster, t.Members()), members: t.Members(), transport: t}
}

// Members is the size of the cluster.
func (c *Client) Members() int { return c.members }

// Close drops the Async calls that have yet to land, and any later ones. It does not close the Transport.
func (c *Client) Close() { c.closed.Store(true) }

// Method names an action of a service.
type Method struct {
	Service, Schema, Action string
	Idempotent              bool // it was proved harmless to repeat
}

// Call is an action to run on one replica of a key.
type Call[T any] struct {
	Method  *Method
	Key     string
	Replica int
	Args    []byte
	Read    func(*wire.Reader) T // reads the results; nil ignores them
}

// Reply is one replica's results.
type Reply[T any] struct {
	Replica int
	Value   T
}

func (r *round[T]) addCall(call Call[T]) error {
	m := call.Method
	if call.Replica < 0 || r.c.members < 1 {
		return refusef("there is no replica %d", call.Replica)
	}
	if err := checkKey(len(call.Key)); err != nil {
		return err
	}
	size := 16 + len(m.Service) + len(m.Schema) + len(m.Action) + len(call.Key) + len(call.Args)
	w := startRequest(r.c.cluster, call.Replica%r.c.members, kindCall, size)
	wire.WriteString(&w, m.Service)
	wire.WriteString(&w, m.Schema)
	wire.WriteString(&w, m.Action)
	wire.WriteString(&w, call.Key)
	wire.WriteInt(&w, call.Replica)
	wire.WriteString(&w, call.Args)
	r.add(call.Replica, w.Bytes(), m.Idempotent, call.Read)
	return checkSize("request", len(w.Bytes()), MaxMessage)
}

// Do makes a call and returns its results. If it fails, the call had no effect unless the error wraps ErrIndeterminate.
func Do[T any](ctx context.Context, c *Client, call Call[T]) (T, error) {
	r := newRound[T](c, 1, 1)
	if err := r.addCall(call); err != nil {
		return only[T](nil, err)
	}
	return only(r.run(ctx))
}

// Quorum makes a call on each of the replicas 0 to Members()-1, whatever its Replica field says,
// and returns the first need replies in order of arrival. The other calls land later or never.
// It fails as soon as too many calls have failed for good.
func Quorum[T any](ctx context.Context, c *Client, need int, call func(replica int) Call[T]) ([]Reply[T], error) {
	if need < 1 || need > c.members {
		return nil, fmt.Errorf("%w: a quorum of %d among %d replicas", ErrGate, need, c.members)
	}
	r := newRound[T](c, need, c.members)
	for replica := range c.members {
		arm := call(replica)
		arm.Replica = replica
		if err := r.addCall(arm); err != nil {
			return nil, err
		}
	}
	return r.run(ctx)
}

// Since an Async call may never land, these bounds can drop it rather than let a dead member fill memory.
const (
	maxAsyncBytes = 32 << 20
	asyncTries    = 150 // about half a minute
)

func asyncCost(request []byte) int64 { return int64(len(request)) + 512 }

// Async starts a call and does not wait. It lands later or never.
func Async[T any](c *Client, call Call[T]) {
	r := newRound[T](c, 1, 1)
	if c.closed.Load() || r.addCall(call) != nil {
		return
	}
	if cost := asyncCost(r.arms[0].request); c.asyncBytes.Add(cost) > maxAsyncBytes {
		c.asyncBytes.Add(-cost)
		return
	}
	r.arms[0].send()
}

// Local runs a step that has no state, at the client. While the step is blocked it
// waits for ctx, and tries again only if the step has read the clock.
func Local(ctx context.Context, c *Client, step func(*Step) error) error {
	s := &Step{members: c.members, fresh: func() (uint64, error) { return c.freshID(ctx) }}
	for tries := 0; ; tries++ {
		err := s.run(func() error { return step(s) })
		if !errors.Is(err, ErrBlocked) {
			return err
		}
		select {
		case <-s.alarm(tries):
		case <-ctx.Done():
			// The procedure's earlier steps may have written.
			return indeterminate(fmt.Errorf("%w: %w", err, ctx.Err()))
		}
	}
}

// Parallel runs its arms at once and waits for them all. The first error cancels the other arms, and is returned.
func Parallel(ctx context.Context, arms ...func(context.Context) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var (
		running sync.WaitGroup
		once    sync.Once
		first   error
	)
	for _, arm := range arms {
		running.Go(func() {
			if err := arm(ctx); err != nil {
				once.Do(func() { first = err })
				cancel()
			}
		})
	}
	running.Wait()
	return first
}
