package service

import (
	"bytes"
	"context"
	"errors"
	"fmt"

	"github.com/movercheck/movercheck/service/wire"
)

// Message is an effect for replicas to apply, with its arguments. An empty Effect means no message.
type Message struct {
	Effect string
	Args   []byte
}

// Type describes a replicated type. Each member is one replica of every key. The
// Machine's handlers are the effects, and clients cannot call them.
type Type[S any] struct {
	Machine[S]
	// Delivery is what the proof assumed: total, causal, fifo, exactly-once or lossy.
	// All but total get causal delivery, which implies them.
	Delivery string
	// Sends gather the updates that made no message into one, which only the other replicas apply.
	Sends []func(s *S, step *Step) (Message, error)
	// Merge takes in another replica's state. It is set for a state-based type, which has no messages.
	Merge func(s *S, step *Step, other S) error
}

func (t Type[S]) mode() (mode, error) {
	if t.Merge != nil {
		if len(t.Handlers) > 0 || len(t.Sends) > 0 {
			return 0, fmt.Errorf("service %q has effects or a merge, not both", t.Name)
		}
		if t.Delivery == "" || t.Delivery == "lossy" {
			return modeMerged, nil
		}
		return 0, fmt.Errorf("service %q has a merge, so its delivery is lossy, not %q", t.Name, t.Delivery)
	}
	switch t.Delivery {
	case "total":
		return modeTotal, nil
	case "causal", "fifo", "exactly-once", "lossy":
		return modeCausal, nil
	}
	return 0, fmt.Errorf("service %q has delivery %q; want total, causal, fifo, exactly-once or lossy", t.Name, t.Delivery)
}

// Replica is one member's copy of a replicated type. It is safe for concurrent use.
// The functions that it is given are steps, under the same rules as a Handler.
type Replica[S any] struct {
	states *states[S]
	log    *replicaLog
	merge  func(*S, *Step, S) error
	sends  []func(*S, *Step) (Message, error)
	unsent unsent
}

// Replicate adds a replicated type. It comes before Start, and refuses a storage
// in which the type has another Schema or Config, or another kind of delivery.
func Replicate[S any](n *Node, t Type[S]) (*Replica[S], error) {
	how, err := t.mode()
	if err != nil {
		return nil, err
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	r := &Replica[S]{merge: t.Merge, sends: t.Sends}
	if r.states, err = newStates(n, t.Machine, how); err != nil {
		return nil, err
	}
	if r.log, err = openLog(n, r.states.layout); err != nil {
		return nil, err
	}
	if r.log.apply = r.applyMessage; how == modeMerged {
		r.log.apply = r.applyState
	}
	n.layouts, n.logs[t.Name] = append(n.layouts, r.states.layout), r.log
	n.workers = append(n.workers, r.log.trimLoop)
	for _, p := range r.log.pushers {
		n.workers = append(n.workers, p.run)
	}
	if len(r.sends) > 0 {
		r.unsent = newUnsent(t.Name)
		n.workers = append(n.workers, r.sendLoop)
	}
	return r, nil
}

// Update runs prepare and the effect of its message as one step, and returns once that
// is durable here. It needs no other member. While the step is blocked, it waits for ctx.
//
// Under total delivery the effect waits for its turn, so a Query may not see it at once.
func (r *Replica[S]) Update(ctx context.Context, key string, prepare func(*S, *Step) (Message, error)) error {
	return r.do(ctx, key, indeterminate, func(key []byte) (*batch, error) { return r.update(key, prepare) })
}

// Query runs a step that changes nothing, and returns once the state that it saw is durable here.
// What the step has computed may be used only if Query returns nil.
func (r *Replica[S]) Query(ctx context.Context, key string, query func(*S, *Step) error) error {
	return r.do(ctx, key, func(err error) error { return err }, func(key []byte) (*batch, error) {
		o, err := r.states.try(key, r.log.n.self, query)
		return o.after, err
	})
}

// do makes tries under the node's lock until one is final, and waits for its batch. If that wait fails, cutShort gives the error.
func (r *Replica[S]) do(ctx context.Context, key string, cutShort func(error) error, try func(key []byte) (*batch, error)) error {
	if err := checkKey(len(key)); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	n := r.log.n
	for tries := 0; ; tries++ {
		var b *batch
		n.mu.Lock()
		err := n.unavailable()
		if err == nil {
			b, err = try([]byte(key))
		}
		stopped := n.stopped
		n.mu.Unlock()

		if stopped != nil {
			return stopped
		}
		if err := b.wait(ctx); err != nil {
			return cutShort(err)
		}
		if !errors.Is(err, ErrBlocked) && !errors.Is(err, errUnavailable) {
			return err
		}
		if !sleep(ctx, backoff(tries)) {
			return fmt.Errorf("%w: %w", err, ctx.Err())
		}
	}
}

func (r *Replica[S]) update(key []byte, prepare func(*S, *Step) (Message, error)) (*batch, error) {
	l, n := r.log, r.log.n
	if n.overloaded() {
		return nil, errOverloaded
	}
	var m Message
	o, err := r.states.try(key, n.self, func(s *S, step *Step) (err error) {
		if m, err = prepare(s, step); err != nil || m.Effect == "" {
			return err
		}
		if err := r.check(m); err != nil || l.follows() {
			return err
		}
		return r.states.handle(r.states.Handlers[m.Effect], s, step, m.Args)
	})
	switch {
	case err != nil:
		return o.after, err
	case m.Effect != "":
		n.keep(o)
		return l.publish(key, m, false), nil
	case r.merge != nil && o.value != nil:
		if err := checkSize("state", len(o.value), maxPayload); err != nil {
			return o.after, err
		}
		return l.keepState(o, key, uint(n.self))
	case len(r.sends) > 0:
		n.keep(o)
		return r.unsent.mark(n, key), nil
	}
	return n.keep(o), nil
}

// check refuses a message that the peers could not be given.
func (r *Replica[S]) check(m Message) error {
	if r.states.Handlers[m.Effect] == nil {
		return refusef("service %q has no effect %.64q", r.states.Name, m.Effect)
	}
	return checkSize("message", len(m.Effect)+len(m.Args), maxPayload)
}

func (r *Replica[S]) applyMessage(e entry) error {
	if err := r.check(Message{e.effect, e.payload}); err != nil {
		return err
	}
	n := r.log.n
	o, err := r.states.try(e.key, n.self, func(s *S, step *Step) error {
		return r.states.handle(r.states.Handlers[e.effect], s, step, e.payload)
	})
	if err == nil {
		n.keep(o)
	}
	return err
}

func (r *Replica[S]) applyState(e entry) error {
	n := r.log.n
	o, err := r.states.try(e.key, n.self, func(s *S, step *Step) error {
		in := wire.NewReader(e.payload)
		other := r.states.Read(in)
		if err := in.Close(); err != nil {
			return err
		}
		return r.merge(s, step, other)
	})
	if err != nil || o.value == nil {
		return err
	}
	if err := checkSize("merged state", len(o.value), maxPayload); err != nil {
		return err
	}
	holder := uint(n.self)
	if bytes.Equal(o.value[1:], e.payload) {
		holder = e.source // it need not be sent back
	}
	_, err = r.log.keepState(o, e.key, holder)
	return err
}
