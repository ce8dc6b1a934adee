package rpc

import (
	"net"
	"sync/atomic"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
)

const anyPort = "127.0.0.1:0"

var plaintext = grpc.WithTransportCredentials(insecure.NewCredentials())

type nodeFunc func(request []byte, done func([]byte))

func (f nodeFunc) Serve(request []byte, done func([]byte)) { f(request, done) }

var echo = nodeFunc(func(request []byte, done func([]byte)) { done(request) })

// holder is a node that leaves each request for the test to answer.
type holder chan func()

func (h holder) Serve(request []byte, done func([]byte)) { h <- func() { done(request) } }

func listen(t testing.TB, address string) net.Listener {
	t.Helper()
	listener, err := net.Listen("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	return listener
}

func start(t testing.TB, server *grpc.Server, listener net.Listener) string {
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(server.Stop)
	return listener.Addr().String()
}

func serve(t testing.TB, address string, node Node, limits limits) (*grpc.Server, string) {
	server := grpc.NewServer()
	register(server, node, limits)
	return server, start(t, server, listen(t, address))
}

func client(t testing.TB, limits limits, addresses ...string) *Transport {
	t.Helper()
	transport, err := dial(addresses, []grpc.DialOption{plaintext}, limits)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = transport.Close() })
	return transport
}

type result struct {
	reply []byte
	err   error
}

// send panics if done is called twice.
func send(transport *Transport, member int, request []byte) chan result {
	results := make(chan result, 1)
	transport.Send(member, request, func(reply []byte, err error) {
		results <- result{reply, err}
		close(results)
	})
	return results
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// lossyListener can turn the connections that it has accepted so far into black holes.
type lossyListener struct {
	net.Listener
	epoch atomic.Int32
}

func (l *lossyListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	epoch := l.epoch.Load()
	return lossyConn{conn, func() bool { return l.epoch.Load() != epoch }}, err
}

type lossyConn struct {
	net.Conn
	lost func() bool
}

func (c lossyConn) Read(data []byte) (int, error) {
	for {
		if n, err := c.Conn.Read(data); err != nil || !c.lost() {
			return n, err
		}
	}
}
