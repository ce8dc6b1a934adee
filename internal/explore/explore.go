// Package explore serves the explorer of one proof on loopback, and checks the proof again whenever it is saved.
package explore

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/movercheck/movercheck/internal/check"
)

// maxRequestBytes bounds a request's line and headers. No request has a body.
const maxRequestBytes = 32 << 10

// Listen opens an address, which has to be on loopback.
func Listen(address string) (net.Listener, error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil || !isLoopback(host) {
		return nil, fmt.Errorf("%q is no loopback address with a port, such as 127.0.0.1:8080; the explorer shows source code, and has no login", address)
	}
	if net.ParseIP(host) == nil {
		host = "127.0.0.1" // whatever a resolver makes of localhost
	}
	return net.Listen("tcp", net.JoinHostPort(host, port))
}

// Serve runs the explorer until ctx ends. It tells log the outcome of each check.
func Serve(ctx context.Context, listener net.Listener, proof string, options check.Options, log func(line string)) error {
	return serve(ctx, listener, newSession(proof, checker(proof, options), log))
}

func checker(proof string, options check.Options) inspector {
	return func(ctx context.Context, progress func(string)) (*check.Checked, error) {
		options.Progress = progress
		checked, err := check.Inspect(ctx, []string{proof}, options)
		if err != nil {
			return nil, err
		}
		return checked[0], nil
	}
}

func serve(ctx context.Context, listener net.Listener, s *session) error {
	group, ctx := errgroup.WithContext(ctx)
	server := &http.Server{
		Handler: guarded(newHandler(s)), MaxHeaderBytes: maxRequestBytes, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: time.Minute,
		BaseContext: func(net.Listener) context.Context { return ctx },
	}
	context.AfterFunc(ctx, func() { _ = server.Close() })
	group.Go(func() error { return s.follow(ctx) })
	group.Go(func() error {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			return err
		}
		return nil
	})
	return group.Wait()
}
