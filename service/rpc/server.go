package rpc

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"sync"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/movercheck/movercheck/service"
)

// Node answers requests, as *service.Node does.
type Node interface {
	// Serve calls done exactly once with the reply, before or after it returns.
	// The next request from the same client waits until it has returned.
	Serve(request []byte, done func(reply []byte))
}

// Register makes a gRPC server hand requests to a node. Call it at most once
// for a server, before that starts serving. The server must not force a codec.
//
// A Transport leaves a server that is in GracefulStop once it has its replies.
// A frozen client never does, so follow up with Stop after a while.
func Register(server grpc.ServiceRegistrar, node Node) { register(server, node, defaults) }

func register(server grpc.ServiceRegistrar, node Node, limits limits) {
	h := &host{node: node, limits: limits}
	h.room.L = &h.mu
	server.RegisterService(&grpc.ServiceDesc{
		ServiceName: serviceName,
		HandlerType: (*Node)(nil),
		Streams: []grpc.StreamDesc{{
			StreamName:    streamName,
			Handler:       func(_ any, stream grpc.ServerStream) error { return h.exchange(stream) },
			ServerStreams: true,
			ClientStreams: true,
		}},
	}, node)
}

var errUnread = status.Error(codes.Unavailable, "rpc: the client does not read its replies")

// host serves one node to any number of streams.
type host struct {
	node   Node
	limits limits

	mu     sync.Mutex
	room   sync.Cond
	served load // counted across streams, or reconnecting would fill a stuck node without end
}

// exchange serves one stream. Past a bound it stops reading, and the client's own bound takes over.
func (h *host) exchange(stream grpc.ServerStream) error {
	ctx, cancel := context.WithCancel(stream.Context())
	defer cancel()
	out := newOutbox()
	out.poke() // the greeting
	go func() {
		defer cancel()
		_ = out.write(stream.SendMsg) // gRPC has already made a failed send the stream's status
	}()
	go h.watch(ctx, out)

	serve := func(m message) error {
		if m.failed {
			return fmt.Errorf("%w: a request is marked as failed", errMalformed)
		}
		id, size := m.id, len(m.data)
		if !out.awaitRoom(h.limits.replies) || !h.admit(ctx, size) {
			return errUnread
		}
		h.node.Serve(m.data, func(reply []byte) {
			h.reply(out, id, reply)
			h.release(size)
		})
		return nil
	}
	var d decoder
	var frame []byte
	for {
		if err := stream.RecvMsg(&frame); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if err := d.decode(frame, serve); errors.Is(err, errMalformed) {
			return status.Errorf(codes.InvalidArgument, "rpc: %v", err)
		} else if err != nil {
			return err
		}
		if d.split {
			out.poke() // or a large request on a slow link would look like silence
		}
	}
}

// watch frees a stream's replies once it ends or its client has stopped reading.
func (h *host) watch(ctx context.Context, out *outbox) {
	ticker := time.NewTicker(h.limits.stall)
	defer ticker.Stop()
	for last := uint64(0); ctx.Err() == nil; {
		select {
		case <-ctx.Done():
		case <-ticker.C:
			now := out.sends.Load()
			if now == last && now%2 == 1 {
				out.close()
			}
			last = now
		}
	}
	out.close()
	h.mu.Lock()
	defer h.mu.Unlock()
	h.room.Broadcast() // the stream may be waiting in admit
}

// admit waits for room in the node. It reports false if the stream ends first.
func (h *host) admit(ctx context.Context, size int) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	for !h.served.below(h.limits.served) {
		if ctx.Err() != nil {
			return false
		}
		h.room.Wait()
	}
	h.served.add(1, size)
	return true
}

func (h *host) release(size int) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.served.add(-1, -size)
	h.room.Broadcast()
}

// reply queues a reply. It may not wait, so if there is no room it says so instead.
func (h *host) reply(out *outbox, id uint64, reply []byte) {
	why := "too many replies are waiting to be sent"
	if len(reply) > service.MaxMessage {
		why = fmt.Sprintf("it has %d bytes, and the limit is %d", len(reply), service.MaxMessage)
	} else if out.put(message{id: id, data: reply}, h.limits.spill) {
		return
	}
	out.put(message{id: id, data: []byte(why), failed: true}, math.MaxInt)
}
