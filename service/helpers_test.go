package service

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/movercheck/movercheck/service/wire"
)

// cell is a service with one number for a state.
func cell() Machine[int] {
	action := func(body func(s *int, step *Step, arg int) error) Handler[int] {
		return func(s *int, step *Step, in *wire.Reader, out *wire.Writer) error {
			err := body(s, step, wire.ReadInt[int](in))
			wire.WriteInt(out, *s)
			return err
		}
	}
	return Machine[int]{
		Name: "cell", Schema: "v1",
		New: func(replica int) int { return 100 * replica }, Write: wire.WriteInt[int], Read: wire.ReadInt[int],
		Handlers: map[string]Handler[int]{
			"Add": action(func(s *int, _ *Step, n int) error { *s += n; return nil }),
			"Set": action(func(s *int, _ *Step, n int) error { *s = n; return nil }),
			"Take": action(func(s *int, _ *Step, n int) error {
				if *s -= n; *s < 0 {
					return ErrBlocked
				}
				return nil
			}),
			"Fail":  action(func(s *int, _ *Step, _ int) error { *s++; return fmt.Errorf("%w: never", ErrGate) }),
			"Panic": action(func(s *int, _ *Step, _ int) error { *s++; panic("oh") }),
			"ID": func(_ *int, step *Step, in *wire.Reader, out *wire.Writer) error {
				wire.ReadInt[int](in)
				id, err := step.FreshID()
				wire.WriteInt(out, int(id))
				return err
			},
		},
	}
}

func hostCell(n *Node) error { return Host(n, cell()) }

func cellCall(action, key string, replica, arg int) Call[int] {
	return Call[int]{
		Method: &Method{"cell", "v1", action, action == "Set"},
		Key:    key, Replica: replica, Args: encodeInt(arg), Read: wire.ReadInt[int],
	}
}

func encodeInt(n int) []byte {
	var w wire.Writer
	wire.WriteInt(&w, n)
	return w.Bytes()
}

// requestFor is the bytes that a client sends for a call.
func requestFor(t testing.TB, c *Client, call Call[int]) []byte {
	t.Helper()
	r := newRound[int](c, 1, 1)
	must(t, r.addCall(call))
	return r.arms[0].request
}

// disk is a storage whose commits a test can hold or fail. Like a real one, it shows a commit before that returns.
type disk struct {
	Storage
	hold   sync.Mutex
	begun  atomic.Int64
	broken atomic.Bool
}

var errDisk = errors.New("the disk is broken")

func newDisk() *disk { return &disk{Storage: NewMemoryStorage()} }

func (d *disk) Commit(changes []Change) error {
	if d.broken.Load() {
		return errDisk
	}
	err := d.Storage.Commit(changes)
	d.begun.Add(1)
	d.hold.Lock()
	defer d.hold.Unlock()
	return err
}

// link is a view of a network, in which a test decides what becomes of each request.
type link struct {
	*Network
	send func(member int, request []byte, done func([]byte, error))
}

func (l link) Send(member int, request []byte, done func([]byte, error)) {
	l.send(member, request, done)
}

// rig is a cluster whose members a test can stop and start.
type rig struct {
	t         testing.TB
	net       *Network
	client    *Client
	disks     []*disk
	nodes     []*Node
	host      func(*Node) error
	transport func(member int) Transport
}

func newRig(t testing.TB, members int, host func(*Node) error) *rig {
	r := &rig{t: t, net: NewNetwork(members), nodes: make([]*Node, members), host: host}
	r.client = NewClient("test", r.net)
	r.transport = func(int) Transport { return r.net }
	for range members {
		r.disks = append(r.disks, newDisk())
	}
	t.Cleanup(func() {
		for member := range members {
			r.stop(member)
		}
	})
	return r
}

func (r *rig) config(member int) Config {
	return Config{Cluster: "test", Member: member, Storage: r.disks[member], Transport: r.transport(member), Logger: slog.New(slog.DiscardHandler)}
}

func (r *rig) open(member int) *Node {
	r.t.Helper()
	r.stop(member)
	n, err := Open(r.config(member))
	must(r.t, err)
	r.nodes[member] = n
	must(r.t, r.host(n))
	r.net.Attach(member, n)
	return n
}

func (r *rig) start() *rig {
	r.t.Helper()
	for member := range r.nodes {
		r.open(member)
	}
	for _, n := range r.nodes {
		must(r.t, n.Start(patient(r.t)))
	}
	return r
}

func (r *rig) restart(member int) {
	r.t.Helper()
	must(r.t, r.open(member).Start(patient(r.t)))
}

func (r *rig) stop(member int) {
	r.net.Attach(member, nil)
	if n := r.nodes[member]; n != nil {
		_ = n.Close() // some tests break the disk
	}
}

func (r *rig) want(want int, action, key string, replica, arg int) {
	r.t.Helper()
	if got, err := Do(patient(r.t), r.client, cellCall(action, key, replica, arg)); err != nil || got != want {
		r.t.Fatalf("%s(%d) on replica %d of %q = %d, %v; want %d", action, arg, replica, key, got, err, want)
	}
}

// patient is the context of a call that should end by itself, and brief of one that should not.
func patient(t testing.TB) context.Context { return within(t, time.Minute) }
func brief(t testing.TB) context.Context   { return within(t, 20*time.Millisecond) }

func within(t testing.TB, d time.Duration) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), d)
	t.Cleanup(cancel)
	return ctx
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// wantError checks an error's kind, unless that is nil, and a part of its text.
func wantError(t testing.TB, err, kind error, text string) {
	t.Helper()
	if err == nil || kind != nil && !errors.Is(err, kind) || !strings.Contains(err.Error(), text) {
		t.Fatalf("got error %v; want %v with %q", err, kind, text)
	}
}

func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for ctx := patient(t); !holds(); {
		if !sleep(ctx, time.Millisecond) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}
