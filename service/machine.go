package service

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/movercheck/movercheck/service/wire"
)

// Handler runs an action as one step on a replica's state. It reads all its arguments
// from in before anything else, and writes its results to out. The step has no effect
// if it returns an error or panics, or if the arguments turn out to be malformed.
//
// A node runs one step at a time, so a handler must not wait or call the node. Nor may
// it keep its parameters, or change in place any bytes that a wire.Reader gave it.
type Handler[S any] func(s *S, step *Step, in *wire.Reader, out *wire.Writer) error

// Machine describes a service whose replicas have state S. Each key and replica has a
// state of its own, and replica r lives on member r mod the number of members.
type Machine[S any] struct {
	Name   string
	Schema string // a digest of the stored and wire layouts
	Config []byte // the encoded start-up choices, if any; all members must have the same

	New      func(replica int) S // a state until it is first written
	Write    func(*wire.Writer, S)
	Read     func(*wire.Reader) S
	Handlers map[string]Handler[S] // by action
}

// Host adds a service that clients call. It comes before Start, and refuses
// a storage in which the service has another Schema or Config.
func Host[S any](n *Node, m Machine[S]) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	states, err := newStates(n, m, modeCalled)
	if err != nil {
		return err
	}
	n.layouts, n.hosted[m.Name] = append(n.layouts, states.layout), states
	return nil
}

// hosted is a service that clients call, whatever its state's type.
type hosted interface {
	call(schema, action, key []byte, replica int, args []byte) ([]byte, *batch, error)
}

// states runs steps on one service's states, under the node's lock.
type states[S any] struct {
	Machine[S]
	n      *Node
	layout layout
	prefix []byte
	state  S // the running step's copy, kept here to spare an allocation
}

func newStates[S any](n *Node, m Machine[S], how mode) (*states[S], error) {
	switch {
	case n.stopped != nil:
		return nil, n.stopped
	case n.starting:
		return nil, fmt.Errorf("service %q must be added before Start", m.Name)
	case m.Name == "" || m.New == nil || m.Write == nil || m.Read == nil:
		return nil, fmt.Errorf("service %q needs a Name, New, Write and Read", m.Name)
	case len(m.Name)+len(m.Schema) > MaxKey:
		return nil, checkSize("service's name with its schema", len(m.Name)+len(m.Schema), MaxKey)
	case n.hosted[m.Name] != nil || n.logs[m.Name] != nil:
		return nil, fmt.Errorf("service %q has already been added", m.Name)
	}
	ours := layout{m.Name, m.Schema, digest(m.Config), how}
	data, _, err := n.get(prefix(spaceLayout, m.Name))
	if err != nil {
		return nil, err
	}
	if data != nil {
		in := wire.NewReader(data)
		stored := readLayout(in)
		if in.Close() != nil {
			return nil, damaged("the layout of service " + m.Name)
		}
		if stored != ours {
			return nil, fmt.Errorf("the storage holds service %q with %s; run the build and settings that wrote it, "+
				"or move the data to a new cluster", m.Name, ours.difference(stored))
		}
	}
	return &states[S]{Machine: m, n: n, layout: ours, prefix: prefix(spaceState, m.Name)}, nil
}

// outcome is what a step would do. Its bytes are good until the next step.
type outcome struct {
	key   []byte
	value []byte // nil if the state is as it was
	after *batch // what the step has seen is committed with this
}

// try runs a step and changes no state. Even if the step fails, that may be told only after the outcome's batch.
func (m *states[S]) try(key []byte, replica int, body func(*S, *Step) error) (outcome, error) {
	n := m.n
	n.key = append(binary.AppendUvarint(append(n.key[:0], m.prefix...), uint64(replica)), key...)
	stored, seen, err := n.get(n.key)
	if err != nil {
		return outcome{}, err
	}
	n.step.self = replica
	before := stored
	err = n.step.run(func() error {
		if stored == nil {
			m.state = m.New(replica)
			before = m.encode(&n.before)
		} else {
			n.stored = *wire.NewReader(stored[1:])
			if m.state = m.Read(&n.stored); n.stored.Close() != nil {
				return n.halt(damaged(fmt.Sprintf("key %q of service %s", string(key), m.Name)))
			}
		}
		if err := body(&m.state, &n.step); err != nil {
			return err
		}
		m.encode(&n.after)
		return nil
	})
	o := outcome{key: n.key, after: seen}
	if n.step.drewID {
		o.after = later(seen, n.pending(n.ids.batch))
	}
	if err == nil && !bytes.Equal(before, n.after.Bytes()) {
		o.value = n.after.Bytes()
	}
	return o, err
}

func (m *states[S]) encode(w *wire.Writer) []byte {
	restart(w, stateMark)
	m.Write(w, m.state)
	return w.Bytes()
}

// restart empties a writer but for one first byte, and keeps its buffer.
func restart(w *wire.Writer, first byte) { *w = *wire.Append(append(w.Bytes()[:0], first)) }

// keep makes a step's change, and returns the batch to wait for.
func (n *Node) keep(o outcome) *batch {
	if o.value == nil {
		return o.after
	}
	return n.put(o.key, bytes.Clone(o.value))
}

// handle runs a handler within a step, and leaves its reply in n.out.
func (m *states[S]) handle(h Handler[S], s *S, step *Step, args []byte) error {
	n := m.n
	n.args = *wire.NewReader(args)
	restart(&n.out, statusOK)
	err := h(s, step, &n.args, &n.out)
	if n.args.Close() != nil || errors.Is(err, wire.ErrMalformed) {
		return refusef("the arguments are malformed")
	}
	if err != nil {
		return err
	}
	return checkSize("reply", len(n.out.Bytes()), MaxMessage)
}

func (m *states[S]) call(schema, action, key []byte, replica int, args []byte) ([]byte, *batch, error) {
	if string(schema) != m.Schema {
		return nil, nil, refusef("the client has schema %.64q for service %q, and this member has %q; generate both from one model",
			string(schema), m.Name, m.Schema)
	}
	h := m.Handlers[string(action)]
	if h == nil {
		return nil, nil, refusef("service %q has no action %.64q", m.Name, string(action))
	}
	o, err := m.try(key, replica, func(s *S, step *Step) error { return m.handle(h, s, step, args) })
	switch {
	case (o.value != nil || o.after != nil) && m.n.overloaded():
		return nil, nil, errOverloaded
	case err != nil:
		return nil, o.after, err
	}
	return bytes.Clone(m.n.out.Bytes()), m.n.keep(o), nil
}

func (n *Node) serveCall(in *wire.Reader) ([]byte, *batch, error) {
	name, schema, action := wire.ReadString[[]byte](in), wire.ReadString[[]byte](in), wire.ReadString[[]byte](in)
	key, replica, args := wire.ReadString[[]byte](in), wire.ReadInt[int](in), wire.ReadString[[]byte](in)
	if in.Close() != nil {
		return nil, nil, errMalformed
	}
	if err := checkKey(len(key)); err != nil {
		return nil, nil, err
	}
	if err := checkSize("call's data", len(args), n.maxArgs); err != nil {
		return nil, nil, err
	}
	if replica < 0 || replica%n.members != n.self {
		return nil, nil, refusef("replica %d does not live on member %d", replica, n.self)
	}
	service := n.hosted[string(name)]
	if service == nil {
		return nil, nil, refusef("member %d hosts no service %.64q that clients can call", n.self, string(name))
	}
	return service.call(schema, action, key, replica, args)
}
