// Package daemon is moverd: it hosts the five generated systems on the service
// runtime, and serves them over HTTP. It has no protocol logic of its own.
package daemon

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"slices"
	"sync"
	"syscall"
	"time"

	"github.com/movercheck/movercheck/service"
)

const (
	headerTimeout   = 10 * time.Second
	transferTimeout = 30 * time.Second // for a whole request to arrive, or a reply to leave
	idleTimeout     = 2 * time.Minute
	stopGrace       = 2 * time.Second
)

// Daemon is one member of a cluster, or a whole cluster in one process.
type Daemon struct {
	config Config
	logger *slog.Logger
	tls    *tls.Config // nil for plain text

	listener net.Listener
	members  []*member // those in this process
	client   *service.Client

	slots   chan struct{}  // one for each request in progress
	ready   chan struct{}  // closed when they have all joined
	failed  chan error     // the first reason that the daemon cannot go on
	closers []func() error // run last to first
}

// Open checks the settings, and takes the ports and the folders. Run gives them back.
func Open(c Config, logger *slog.Logger) (*Daemon, error) {
	if err := c.Check(); err != nil {
		return nil, err
	}
	d := &Daemon{config: c, logger: logger, slots: make(chan struct{}, maxConcurrent), ready: make(chan struct{}), failed: make(chan error, 1)}
	if err := d.open(); err != nil {
		return nil, errors.Join(err, d.close())
	}
	return d, nil
}

// open leaves the folders for last, so that a mistake in the rest creates none.
func (d *Daemon) open() (err error) {
	if d.tls, err = d.config.loadTLS(); err != nil {
		return err
	}
	if d.listener, err = d.listen("--listen", d.config.Listen); err != nil {
		return err
	}
	if d.config.Member == nil {
		return d.openAllMembers()
	}
	return d.openOneMember(*d.config.Member)
}

func (d *Daemon) listen(flag, address string) (net.Listener, error) {
	listener, err := net.Listen("tcp", address)
	if errors.Is(err, syscall.EADDRINUSE) {
		return nil, fmt.Errorf("%s is in use; stop what listens there, or give %s another port", address, flag)
	} else if err != nil {
		return nil, fmt.Errorf("%w; give %s an address of this machine that you may listen on", err, flag)
	}
	d.onClose(func() error {
		_ = listener.Close() // its server has, if it got one
		return nil
	})
	return listener, nil
}

// URL is where the daemon serves HTTP.
func (d *Daemon) URL() string {
	if d.tls != nil {
		return "https://" + d.listener.Addr().String()
	}
	return "http://" + d.listener.Addr().String()
}

// Run serves until ctx ends or a member fails. Then it lets requests finish, and closes everything.
func (d *Daemon) Run(ctx context.Context) error {
	if d.config.Insecure {
		d.logger.Warn("--insecure: anyone who can reach the cluster can read and change its data")
	}
	d.serveHTTP()

	ctx, cancel := context.WithCancel(ctx)
	var supervising sync.WaitGroup
	supervising.Go(func() { d.supervise(ctx) })
	var err error
	select {
	case <-ctx.Done():
	case err = <-d.failed:
	}
	cancel()
	supervising.Wait()

	d.logger.Info("stopping")
	return errors.Join(err, d.close())
}

func (d *Daemon) serveHTTP() {
	// A request may wait once for its turn, and once for a quorum.
	longestCall := 2 * d.config.Timeout
	server := &http.Server{
		Handler:           d.handler(),
		ReadHeaderTimeout: headerTimeout,
		ReadTimeout:       transferTimeout + d.config.Timeout,
		WriteTimeout:      2*transferTimeout + longestCall,
		IdleTimeout:       idleTimeout,
		ErrorLog:          slog.NewLogLogger(d.logger.Handler(), slog.LevelWarn),
	}
	listener := d.listener
	if d.tls != nil {
		listener = tls.NewListener(listener, d.tls)
	}
	go func() { d.fail(fmt.Errorf("serving HTTP: %w", server.Serve(listener))) }()
	d.logger.Info("serving HTTP", "url", d.URL(), "data", d.config.Data)

	d.onClose(func() error {
		ctx, cancel := context.WithTimeout(context.Background(), longestCall+stopGrace)
		defer cancel()
		if server.Shutdown(ctx) != nil {
			d.logger.Warn("cutting off HTTP clients that have not finished")
			return server.Close()
		}
		return nil
	})
}

// fail stops Run, unless that is stopping already.
func (d *Daemon) fail(err error) {
	select {
	case d.failed <- err:
	default:
	}
}

func (d *Daemon) onClose(closer func() error) { d.closers = append(d.closers, closer) }

func (d *Daemon) close() error {
	var errs []error
	for _, closer := range slices.Backward(d.closers) {
		errs = append(errs, closer())
	}
	return errors.Join(errs...)
}
