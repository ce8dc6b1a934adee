package rpc

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/status"

	"github.com/movercheck/movercheck/service"
)

func rawConnection(t *testing.T, address string) *connection {
	t.Helper()
	c, err := connect(t.Context(), address, []grpc.DialOption{plaintext, grpc.WithStaticStreamWindowSize(1 << 16)}, time.Minute)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = c.close(nil) })
	return c
}

func TestBesideProtobufServices(t *testing.T) {
	server := grpc.NewServer()
	grpc_health_v1.RegisterHealthServer(server, health.NewServer())
	Register(server, echo)
	address := start(t, server, listen(t, anyPort))
	wantReply(t, send(client(t, defaults, address), 0, []byte("x")), []byte("x"))
	checker := grpc_health_v1.NewHealthClient(rawConnection(t, address).channel)
	if _, err := checker.Check(t.Context(), &grpc_health_v1.HealthCheckRequest{}); err != nil {
		t.Error(err)
	}
}

func TestMalformedFrameEndsTheStream(t *testing.T) {
	_, address := serve(t, anyPort, echo, defaults)
	for _, test := range append(malformed, struct{ frame, want string }{"01 00 02", "marked as failed"}) {
		stream, frame := rawConnection(t, address).stream, unhex(t, test.frame)
		if err := stream.SendMsg(&frame); err != nil {
			t.Fatal(err)
		}
		err := stream.RecvMsg(new([]byte))
		if status.Code(err) != codes.InvalidArgument || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s: got %v, want %q", test.frame, err, test.want)
		}
	}
}

func TestDroppedReplyFailsOnlyItsRequest(t *testing.T) {
	limits := defaults
	limits.spill = 1000
	sizes := []int{service.MaxMessage + 1, 1001, 1}
	_, address := serve(t, anyPort, nodeFunc(func(request []byte, done func([]byte)) {
		done(make([]byte, sizes[request[0]]))
	}), limits)
	transport := client(t, defaults, address)
	huge, spilled, small := send(transport, 0, []byte{0}), send(transport, 0, []byte{1}), send(transport, 0, []byte{2})
	wantError(t, huge, false, "the limit is")
	wantError(t, spilled, false, "too many replies")
	wantReply(t, small, []byte{0})
}

func TestNodeIsBoundedAcrossStreams(t *testing.T) {
	for _, served := range []load{{count: 2, bytes: 100}, {count: 100, bytes: 2}} {
		limits := defaults
		limits.served = served
		node := make(holder, 20)
		_, address := serve(t, anyPort, node, limits)
		var pending []chan result
		for range 2 {
			transport := client(t, defaults, address)
			for range 10 {
				pending = append(pending, send(transport, 0, []byte("x")))
			}
		}
		for range 10 {
			first, second := <-node, <-node
			time.Sleep(5 * time.Millisecond) // lets a third in, if it can get in
			if len(node) > 0 {
				t.Fatalf("the node holds more than %v", served)
			}
			first()
			second()
		}
		for _, results := range pending {
			wantReply(t, results, []byte("x"))
		}
	}
}

func TestWaitForRoomEndsWithTheStream(t *testing.T) {
	h := &host{limits: limits{stall: time.Hour}}
	h.room.L = &h.mu
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	go h.watch(ctx, newOutbox())
	if h.admit(ctx, 1) {
		t.Error("admitted a request with no room")
	}
}

func TestClientThatDoesNotRead(t *testing.T) {
	limits := defaults
	limits.stall = 20 * time.Millisecond
	ended := make(chan error, 1)
	server := grpc.NewServer(grpc.StreamInterceptor(
		func(srv any, stream grpc.ServerStream, _ *grpc.StreamServerInfo, handler grpc.StreamHandler) error {
			err := handler(srv, stream)
			ended <- err
			return err
		}))
	served, reply := 0, make([]byte, 1<<20)
	register(server, nodeFunc(func(_ []byte, done func([]byte)) { served++; done(reply) }), limits)
	frame, _ := encodeFrame(make([]message, 1000))
	if err := rawConnection(t, start(t, server, listen(t, anyPort))).stream.SendMsg(&frame); err != nil {
		t.Fatal(err)
	}
	if err := <-ended; !errors.Is(err, errUnread) || served > 20 {
		t.Errorf("the stream ended with %v after %d requests", err, served)
	}
}
