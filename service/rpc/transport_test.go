package rpc

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"google.golang.org/grpc"

	"github.com/movercheck/movercheck/service"
)

func wantReply(t *testing.T, results chan result, want []byte) {
	t.Helper()
	if r := <-results; r.err != nil || !bytes.Equal(r.reply, want) {
		t.Errorf("got %.20q, %v; want %.20q", r.reply, r.err, want)
	}
}

func wantError(t *testing.T, results chan result, notSent bool, text string) {
	t.Helper()
	err := (<-results).err
	if err == nil || errors.Is(err, service.ErrNotSent) != notSent || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v; want %q, with ErrNotSent %t", err, text, notSent)
	}
}

func wantRefusal(t *testing.T, results chan result, text string) {
	t.Helper()
	if len(results) == 0 {
		t.Fatal("Send did not fail before it returned")
	}
	wantError(t, results, true, text)
}

func TestDialRefuses(t *testing.T) {
	for _, addresses := range [][]string{nil, {""}} {
		if _, err := Dial(addresses, plaintext); err == nil {
			t.Errorf("dialled %q", addresses)
		}
	}
	if _, err := Dial([]string{listen(t, anyPort).Addr().String()}); err == nil {
		t.Error("dialled with no credentials")
	}
}

func TestSizes(t *testing.T) {
	_, address := serve(t, anyPort, echo, defaults)
	transport := client(t, defaults, address)
	noise := make([]byte, service.MaxMessage+1)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	pending := map[int]chan result{}
	for _, size := range []int{0, service.MaxMessage, 1, maxFrame, 2, 5 << 20} {
		pending[size] = send(transport, 0, noise[:size])
	}
	for size, results := range pending {
		wantReply(t, results, noise[:size])
	}
	wantRefusal(t, send(transport, 0, noise), "the limit is")
	wantRefusal(t, send(transport, 1, nil), "no member 1")
	wantRefusal(t, send(transport, -1, nil), "no member -1")
}

func TestRepliesOutOfOrder(t *testing.T) {
	node := make(holder, 2)
	_, address := serve(t, anyPort, node, defaults)
	transport := client(t, defaults, address)
	a, b := send(transport, 0, []byte("a")), send(transport, 0, []byte("b"))
	first, second := <-node, <-node
	second()
	wantReply(t, b, []byte("b"))
	first()
	wantReply(t, a, []byte("a"))
}

func TestFullMemberAffectsNoOther(t *testing.T) {
	limits := defaults
	limits.callBytes = 100
	node := make(holder, maxCalls)
	_, stuck := serve(t, anyPort, node, defaults)
	_, well := serve(t, anyPort, echo, defaults)
	transport := client(t, limits, stuck, well)
	first := send(transport, 0, make([]byte, 100))
	wantRefusal(t, send(transport, 0, []byte("x")), "too many")
	for range maxCalls - 1 {
		send(transport, 0, nil)
	}
	wantRefusal(t, send(transport, 0, nil), "too many")
	wantReply(t, send(transport, 1, []byte("x")), []byte("x"))
	(<-node)()
	<-first
	if len(send(transport, 0, []byte("x"))) > 0 {
		t.Error("a reply made no room")
	}
}

func TestClose(t *testing.T) {
	node := make(holder, 1)
	_, address := serve(t, anyPort, node, defaults)
	transport := client(t, defaults, address, listen(t, anyPort).Addr().String())
	written, waiting := send(transport, 0, nil), send(transport, 1, nil)
	<-node
	if err := transport.Close(); err != nil {
		t.Fatal(err)
	}
	wantError(t, written, false, "closed")
	wantRefusal(t, waiting, "")
	wantRefusal(t, send(transport, 0, nil), "closed")
}

func TestMemberThatNeverGreets(t *testing.T) {
	limits := defaults
	limits.connect = 20 * time.Millisecond
	transport := client(t, limits, listen(t, anyPort).Addr().String())
	wantError(t, send(transport, 0, nil), true, "no connection")
	wantRefusal(t, send(transport, 0, nil), "no connection")
}

func TestServerWithoutTheService(t *testing.T) {
	transport := client(t, defaults, start(t, grpc.NewServer(), listen(t, anyPort)))
	wantError(t, send(transport, 0, nil), true, "unknown service")
}

func TestBlackHole(t *testing.T) {
	limits := defaults
	limits.tick = 10 * time.Millisecond
	server, listener := grpc.NewServer(), &lossyListener{Listener: listen(t, anyPort)}
	Register(server, echo)
	transport := client(t, limits, start(t, server, listener))
	answers := func() bool { return (<-send(transport, 0, nil)).err == nil }
	eventually(t, "it connects", answers)
	listener.epoch.Add(1)
	// Large, so that the writer is stuck as well.
	wantError(t, send(transport, 0, make([]byte, service.MaxMessage)), false, "said nothing")
	eventually(t, "it connects again", answers)
}

func TestGracefulStop(t *testing.T) {
	node := make(holder, 1)
	server, address := serve(t, anyPort, node, defaults)
	transport := client(t, defaults, address)
	old := transport.members[0].session.Load()
	pending := send(transport, 0, []byte("x"))
	answer := <-node
	var stopping sync.WaitGroup
	stopping.Go(server.GracefulStop)
	eventually(t, "the client notices", old.retired.Load)
	wantError(t, send(transport, 0, nil), true, "")
	answer()
	wantReply(t, pending, []byte("x"))
	stopping.Wait()
}

func TestBadReplyEndsTheStream(t *testing.T) {
	for frame, want := range map[string]string{"01 63 00": "no request awaits", "09": "version is 9"} {
		reply := unhex(t, frame)
		server := grpc.NewServer(grpc.UnknownServiceHandler(func(_ any, stream grpc.ServerStream) error {
			return errors.Join(stream.SendMsg(&[]byte{frameVersion}), stream.RecvMsg(new([]byte)), stream.SendMsg(&reply))
		}))
		transport := client(t, defaults, start(t, server, listen(t, anyPort)))
		wantError(t, send(transport, 0, nil), false, want)
	}
}

func TestAtMostOnceAcrossRestarts(t *testing.T) {
	var seen, refused sync.Map
	node := nodeFunc(func(request []byte, done func([]byte)) {
		if _, twice := seen.LoadOrStore(string(request), true); twice {
			t.Errorf("%s arrived twice", request)
		}
		go done(request)
	})
	server, address := serve(t, anyPort, node, defaults)
	transport, err := Dial([]string{address}, plaintext, grpc.WithDefaultServiceConfig(`{"methodConfig": [{"name": [{}],
		"retryPolicy": {"maxAttempts": 5, "initialBackoff": "0.01s", "maxBackoff": "0.01s",
		"backoffMultiplier": 1, "retryableStatusCodes": ["UNAVAILABLE"]}}]}`))
	if err != nil {
		t.Fatal(err)
	}
	var callers sync.WaitGroup
	var answered atomic.Int64
	var stop atomic.Bool
	for caller := range 16 {
		callers.Go(func() {
			for i := 0; !stop.Load(); i++ {
				request := fmt.Appendf(nil, "%d/%d", caller, i)
				switch r := <-send(transport, 0, request); {
				case errors.Is(r.err, service.ErrNotSent):
					refused.Store(string(request), true)
					time.Sleep(time.Millisecond)
				case r.err == nil && !bytes.Equal(r.reply, request):
					t.Errorf("%s got the reply to %s", request, r.reply)
				case r.err == nil:
					answered.Add(1)
				}
			}
		})
	}
	for round := range 4 {
		goal := answered.Load() + 500
		eventually(t, "requests are answered", func() bool { return answered.Load() > goal })
		[]func(){server.Stop, server.GracefulStop}[round%2]()
		server, _ = serve(t, address, node, defaults)
	}
	stop.Store(true)
	_ = transport.Close()
	callers.Wait()
	for request := range refused.Range {
		if _, arrived := seen.Load(request); arrived {
			t.Errorf("%s arrived after ErrNotSent", request)
		}
	}
}

// BenchmarkFanOut sends each operation to three members, and waits for two.
func BenchmarkFanOut(b *testing.B) {
	for _, callers := range []int{1, 64} {
		b.Run(fmt.Sprint(callers), func(b *testing.B) {
			addresses := make([]string, 3)
			for i := range addresses {
				_, addresses[i] = serve(b, anyPort, echo, defaults)
			}
			transport, request := client(b, defaults, addresses...), make([]byte, 100)
			var group sync.WaitGroup
			var started atomic.Int64
			b.ReportAllocs()
			b.ResetTimer()
			for range callers {
				group.Go(func() {
					for started.Add(1) <= int64(b.N) {
						replies := make(chan error, 3)
						done := func(_ []byte, err error) { replies <- err }
						for member := range 3 {
							transport.Send(member, request, done)
						}
						if err := errors.Join(<-replies, <-replies); err != nil {
							b.Error(err)
							return
						}
					}
				})
			}
			group.Wait()
			frames := transport.members[0].session.Load().out.sends.Load() / 2
			b.ReportMetric(float64(b.N)/float64(frames), "requests/frame")
			b.ReportMetric(3*float64(b.N)/b.Elapsed().Seconds(), "requests/s")
		})
	}
}
