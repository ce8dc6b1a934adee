package service

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/movercheck/movercheck/service/wire"
)

func (r *rig) serve(call Call[int]) chan []byte {
	reply := make(chan []byte, 1)
	r.nodes[0].Serve(requestFor(r.t, r.client, call), func(data []byte) { reply <- data })
	return reply
}

func TestNoReplyRevealsWhatIsNotCommitted(t *testing.T) {
	r := newRig(t, 1, hostCell).start()
	d, commits := r.disks[0], r.nodes[0].Stats().Commits
	begun := d.begun.Load()
	d.hold.Lock()
	held := []chan []byte{r.serve(cellCall("Add", "a", 0, 1))}
	eventually(t, "the commit begins", func() bool { return d.begun.Load() > begun })
	for _, call := range []Call[int]{
		cellCall("Add", "a", 0, 0), cellCall("Take", "a", 0, 5), cellCall("Fail", "a", 0, 0),
		cellCall("Add", "b", 0, 1), cellCall("Add", "c", 0, 1), cellCall("ID", "d", 0, 0), cellCall("ID", "d", 0, 0),
	} {
		held = append(held, r.serve(call))
	}
	if len(r.serve(cellCall("Add", "clean", 0, 0))) == 0 {
		t.Error("a read of a clean key waited")
	}
	for i, reply := range held {
		if len(reply) > 0 {
			t.Errorf("request %d was answered before its commit", i)
		}
	}
	d.hold.Unlock()
	for _, reply := range held {
		<-reply
	}
	if got := r.nodes[0].Stats().Commits - commits; got != 2 {
		t.Errorf("%d commits; want one for the first step and one for the rest", got)
	}
}

func TestStatesAreSeparateAndSurviveARestart(t *testing.T) {
	r := newRig(t, 3, hostCell).start()
	r.want(101, "Add", "a", 1, 1)
	r.want(402, "Add", "a", 4, 2)
	r.want(103, "Add", "", 1, 3)
	r.restart(1)
	r.want(101, "Add", "a", 1, 0)
	r.want(402, "Add", "a", 4, 0)
	r.want(103, "Add", "", 1, 0)
	r.want(0, "Add", "a", 0, 0)
}

func TestFailedAndIdleStepsWriteNothing(t *testing.T) {
	r := newRig(t, 1, hostCell).start()
	before := r.nodes[0].Stats().Changes
	for action, text := range map[string]string{"Fail": "never", "Panic": "panic: oh"} {
		_, err := Do(patient(t), r.client, cellCall(action, "a", 0, 0))
		if wantError(t, err, ErrGate, text); errors.Is(err, ErrIndeterminate) {
			t.Errorf("%v: but it surely had no effect", err)
		}
	}
	r.want(0, "Set", "a", 0, 0)
	if r.nodes[0].Stats().Changes != before {
		t.Error("something was written")
	}
}

func TestAFailedCommitStopsTheNode(t *testing.T) {
	r := newRig(t, 1, hostCell).start()
	r.disks[0].broken.Store(true)
	_, err := Do(patient(t), r.client, cellCall("Add", "a", 0, 1))
	wantError(t, err, ErrIndeterminate, "broken")
	r.disks[0].broken.Store(false)
	_, err = results(<-r.serve(cellCall("Add", "a", 0, 0)))
	wantError(t, err, errUnavailable, "broken")
	wantError(t, r.nodes[0].Err(), errDisk, "")
	wantError(t, r.nodes[0].Close(), errDisk, "")
}

func TestOverloadHasNoEffect(t *testing.T) {
	big := Machine[string]{
		Name: "cell", Schema: "v1", New: func(int) string { return "" }, Write: wire.WriteString[string], Read: wire.ReadString[string],
		Handlers: map[string]Handler[string]{"Add": func(s *string, _ *Step, in *wire.Reader, out *wire.Writer) error {
			*s += strings.Repeat("x", wire.ReadInt[int](in))
			wire.WriteInt(out, len(*s))
			return nil
		}},
	}
	const size = 4 << 20
	r := newRig(t, 1, func(n *Node) error { return Host(n, big) }).start()
	r.disks[0].hold.Lock()
	var last chan []byte
	for key := range maxPending/size + 1 {
		last = r.serve(cellCall("Add", fmt.Sprint(key), 0, size))
	}
	answered := len(last) > 0
	r.disks[0].hold.Unlock()
	if !answered {
		t.Fatal("the queue has no bound")
	}
	_, err := results(<-last)
	wantError(t, err, errUnavailable, "overloaded")
	r.want(1, "Add", fmt.Sprint(maxPending/size), 0, 1)
}

func TestCacheIsBoundedAndFresh(t *testing.T) {
	var c cache
	value := make([]byte, 1<<10)
	for i := range 4 * cacheBytes / len(value) {
		c.put(fmt.Sprint(i), value)
		if i%10000 == 0 {
			c.put("hot", encodeInt(i))
		}
		if got, _ := c.get([]byte("hot")); !bytes.Equal(got, encodeInt(i-i%10000)) {
			t.Fatalf("the hot key is %v after %d others", got, i)
		}
	}
	if items := len(c.young) + len(c.old); items*len(value) > cacheBytes {
		t.Errorf("it holds %d items", items)
	}
}

func TestRefusals(t *testing.T) {
	r := newRig(t, 3, hostCell).start()
	edit := func(change func(*Call[int])) []byte {
		call := cellCall("Add", "a", 0, 1)
		change(&call)
		round := newRound[int](r.client, 1, 1)
		_ = round.addCall(call) // the member must refuse what a client would
		return round.arms[0].request
	}
	good := edit(func(*Call[int]) {})
	var longKey wire.Writer
	wire.WriteString(&longKey, strings.Repeat("k", MaxKey+1))
	for _, test := range []struct {
		request []byte
		kind    error
		text    string
	}{
		{nil, ErrRefused, "malformed"},
		{good[:len(good)-1], ErrRefused, "malformed"},
		{append([]byte{2}, good[1:]...), ErrRefused, "wire version 2"},
		{requestFor(t, NewClient("other", r.net), cellCall("Add", "a", 0, 1)), ErrRefused, "another name or size"},
		{requestFor(t, NewClient("test", NewNetwork(5)), cellCall("Add", "a", 0, 1)), ErrRefused, "another name or size"},
		{edit(func(c *Call[int]) { c.Replica = 1 }), ErrRefused, "for member 1"},
		{edit(func(c *Call[int]) { c.Method.Service = "x" }), ErrRefused, "no service"},
		{edit(func(c *Call[int]) { c.Method.Schema = "v2" }), ErrRefused, "schema"},
		{edit(func(c *Call[int]) { c.Method.Action = "x" }), ErrRefused, "no action"},
		{edit(func(c *Call[int]) { c.Args = []byte{2, 2} }), ErrRefused, "arguments"},
		{edit(func(c *Call[int]) { c.Args = make([]byte, MaxMessage) }), ErrTooLarge, "request"},
		{bytes.Replace(good, []byte("\x03Add\x01a"), append([]byte("\x03Add"), longKey.Bytes()...), 1), ErrTooLarge, "key"},
	} {
		var err error
		r.nodes[0].Serve(test.request, func(reply []byte) { _, err = results(reply) })
		wantError(t, err, test.kind, test.text)
	}
	r.want(0, "Add", "a", 0, 0)
}

func TestStorageOfAnotherIsRefused(t *testing.T) {
	r := newRig(t, 3, hostCell).start()
	r.stop(0)
	foreign, future := NewMemoryStorage(), NewMemoryStorage()
	must(t, foreign.Commit([]Change{{[]byte("x"), []byte("y")}}))
	must(t, future.Commit([]Change{{[]byte{spaceIdentity}, []byte{2}}}))
	for text, change := range map[string]func(*Config){
		`not member 0 of 3 in cluster "other"`: func(c *Config) { c.Cluster = "other" },
		"not member 1 of 3":                    func(c *Config) { c.Member = 1 },
		"not member 0 of 5":                    func(c *Config) { c.Transport = NewNetwork(5) },
		"no member 3":                          func(c *Config) { c.Member = 3 },
		"an empty folder":                      func(c *Config) { c.Storage = foreign },
		"format version 2":                     func(c *Config) { c.Storage = future },
	} {
		c := r.config(0)
		change(&c)
		_, err := Open(c)
		wantError(t, err, nil, text)
	}

	r.host = func(*Node) error { return nil }
	n := r.open(0)
	schema, config := cell(), cell()
	schema.Schema, config.Config = "v2", []byte{1}
	wantError(t, Host(n, schema), nil, "another schema")
	wantError(t, Host(n, config), nil, "another configuration")
	_, err := Replicate(n, Type[int]{Machine: cell(), Delivery: "causal"})
	wantError(t, err, nil, "another delivery")
	must(t, hostCell(n))
	wantError(t, hostCell(n), nil, "already been added")
	must(t, n.Start(patient(t)))
	wantError(t, hostCell(n), nil, "before Start")
}

func TestIDsAreNeverRepeated(t *testing.T) {
	r := newRig(t, 3, hostCell).start()
	seen := map[uint64]bool{}
	note := func(id uint64, err error) error {
		if err == nil && (id == 0 || id >= 1<<63 || seen[id]) {
			return fmt.Errorf("id %#x is out of range or repeated", id)
		}
		seen[id] = true
		return err
	}
	for round := range 6 {
		member := round % 3
		id, err := Do(patient(t), r.client, cellCall("ID", "", member, 0))
		must(t, note(uint64(id), err))
		r.stop(member)
		ctx, c := patient(t), NewClient("test", r.net)
		for range 1 + leaseSize*(round/5) {
			must(t, Local(ctx, c, func(step *Step) error { return note(step.FreshID()) }))
		}
		r.restart(member)
	}
}
