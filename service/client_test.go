package service

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"
	"weak"

	"github.com/movercheck/movercheck/service/wire"
)

var errLostReply = errors.New("the connection broke")

func TestOnlyIdempotentCallsAreRepeated(t *testing.T) {
	r := newRig(t, 1, hostCell).start()
	for _, test := range []struct {
		action string
		fault  error
		tries  int
	}{
		{"Add", ErrNotSent, 2}, {"Set", ErrNotSent, 2}, {"Add", errLostReply, 1}, {"Set", errLostReply, 2},
	} {
		tries := 0
		c := NewClient("test", link{r.net, func(member int, request []byte, done func([]byte, error)) {
			if tries++; tries == 1 {
				done(nil, test.fault)
			} else {
				r.net.Send(member, request, done)
			}
		}})
		_, err := Do(patient(t), c, cellCall(test.action, "a", 0, 1))
		if tries != test.tries {
			t.Errorf("%s after %q: %d tries; want %d", test.action, test.fault, tries, test.tries)
		}
		if test.tries == 1 {
			wantError(t, err, ErrIndeterminate, "may or may not have happened")
		} else {
			must(t, err)
		}
	}
}

func TestABlockedCallWaitsForAnother(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, 1, hostCell).start()
		_, err := Do(brief(t), r.client, cellCall("Take", "a", 0, 2))
		wantError(t, err, ErrIndeterminate, "blocked")
		Async(r.client, cellCall("Take", "a", 0, 2))
		r.want(3, "Add", "a", 0, 3)
		time.Sleep(time.Second)
		r.want(1, "Add", "a", 0, 0)

		Async(r.client, cellCall("Take", "a", 0, 2))
		r.client.Close()
		r.want(2, "Add", "a", 0, 1)
		time.Sleep(time.Second)
		r.want(2, "Add", "a", 0, 0)
		if left := r.client.asyncBytes.Load(); left != 0 {
			t.Errorf("%d bytes of Async calls are left", left)
		}
	})
}

func TestQuorum(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, 3, hostCell).start()
		read := func(replica int) Call[int] { return cellCall("Add", "a", replica, 0) }
		silent := NewClient("test", link{r.net, func(member int, request []byte, done func([]byte, error)) {
			if member != 0 {
				r.net.Send(member, request, done)
			}
		}})
		synctest.Wait() // for the members to announce themselves
		r.stop(0)
		for _, c := range []*Client{r.client, silent} {
			replies, err := Quorum(patient(t), c, 2, read)
			if want := []Reply[int]{{1, 100}, {2, 200}}; err != nil || !slices.Equal(replies, want) {
				t.Errorf("got %v, %v; want %v", replies, err, want)
			}
			_, err = Quorum(brief(t), c, 3, read)
			wantError(t, err, ErrIndeterminate, "2 of the 3")
			wantError(t, err, context.DeadlineExceeded, "may or may not have happened")
		}

		r.restart(0)
		time.Sleep(time.Second)
		if got := r.nodes[0].Stats().Requests; got != 0 {
			t.Errorf("%d retries outlived their quorums", got)
		}
		_, err := Quorum(t.Context(), silent, 2, func(replica int) Call[int] { return cellCall("Fail", "a", replica, 0) })
		wantError(t, err, ErrGate, "never")
		_, err = Quorum(t.Context(), r.client, 2, func(replica int) Call[int] { return cellCall("Add", strings.Repeat("k", MaxKey+1), replica, 0) })
		wantError(t, err, ErrTooLarge, "key")
		for _, need := range []int{0, 4} {
			_, err = Quorum(t.Context(), r.client, need, read)
			wantError(t, err, ErrGate, "quorum")
		}
	})
}

func TestAMalformedReplyIsIndeterminate(t *testing.T) {
	for _, reply := range [][]byte{nil, {99}, {statusOK}, {statusOK, 1, 1}} {
		c := NewClient("test", link{NewNetwork(1), func(_ int, _ []byte, done func([]byte, error)) { done(reply, nil) }})
		_, err := Do(patient(t), c, cellCall("Set", "a", 0, 1))
		wantError(t, err, ErrIndeterminate, "malformed")
	}
}

func TestParallelCancelsTheOtherArms(t *testing.T) {
	c := NewClient("test", NewNetwork(1))
	err := Parallel(patient(t),
		func(ctx context.Context) error { return Local(ctx, c, func(*Step) error { return ErrBlocked }) },
		func(context.Context) error { return ErrGate })
	wantError(t, err, ErrGate, "")
}

func BenchmarkQuorumRead(b *testing.B) {
	c, err := StartInMemory(b.Context(), 3, hostCell)
	must(b, err)
	call := cellCall("Add", "a", 0, 0)
	b.ReportAllocs()
	for b.Loop() {
		if _, err := Quorum(b.Context(), c.Client(), 2, func(int) Call[int] { return call }); err != nil {
			b.Fatal(err)
		}
	}
	must(b, c.Close())
}

func TestASlowArmDoesNotKeepTheReplies(t *testing.T) {
	r := newRig(t, 3, hostCell).start()
	var unanswered func([]byte, error)
	client := NewClient("test", link{r.net, func(to int, request []byte, done func([]byte, error)) {
		if to == 2 {
			unanswered = done
		} else {
			r.net.Send(to, request, done)
		}
	}})
	replies, err := Quorum(patient(t), client, 2, func(replica int) Call[*[1 << 10]int] {
		call := cellCall("Add", "a", replica, 0)
		return Call[*[1 << 10]int]{Method: call.Method, Key: call.Key, Args: call.Args, Read: func(in *wire.Reader) *[1 << 10]int {
			return &[1 << 10]int{wire.ReadInt[int](in)}
		}}
	})
	must(t, err)
	reply := weak.Make(replies[0].Value)
	runtime.GC()
	if reply.Value() != nil {
		t.Error("the transport's callback keeps a reply alive")
	}
	unanswered(nil, ErrNotSent)
}

func TestArgumentsPastTheLimitAreRefused(t *testing.T) {
	r := newRig(t, 1, hostCell)
	config := r.config(0)
	config.MaxArgs = 1
	n, err := Open(config)
	must(t, err)
	r.nodes[0] = n
	r.net.Attach(0, n)
	must(t, errors.Join(hostCell(n), n.Start(patient(t))))
	r.want(63, "Set", "a", 0, 63)
	_, err = Do(patient(t), r.client, cellCall("Set", "a", 0, 64))
	wantError(t, err, ErrTooLarge, "the limit is 1")
}
