package daemon

import (
	"context"
	"net/http"
)

// maxConcurrent bounds the requests in progress, and so the memory that their values take.
const maxConcurrent = 256

func (d *Daemon) handler() http.Handler {
	mux, metrics := http.NewServeMux(), newMetrics(d.members)
	for _, route := range d.routes() {
		mux.Handle(route.pattern, metrics.measure(route.pattern, d.serveRoute(route)))
	}
	// These two take no slot, so that an overloaded daemon can still be watched.
	mux.Handle("GET /metrics", metrics.handler())
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) {
		if err := d.health(); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		writeReply(w, textReply, "ok\n")
	})
	return d.config.refuseWebPages(keepEscapes(mux))
}

func (d *Daemon) serveRoute(route route) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var body string
		err := d.admit(r.Context())
		if err == nil {
			defer func() { <-d.slots }()
			body, err = d.call(route, r)
		}
		if err == nil {
			writeReply(w, route.reply, body)
			return
		}
		status := statusOf(err)
		if status == http.StatusInternalServerError {
			d.logger.Error("a request failed", "route", route.pattern, "error", err)
		}
		http.Error(w, err.Error(), status)
	}
}

// admit waits for the members to join, and takes a slot.
func (d *Daemon) admit(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, d.config.Timeout)
	defer cancel()
	select {
	case <-d.ready:
	case <-ctx.Done():
		if err := d.health(); err != nil {
			return refuse(http.StatusServiceUnavailable, "the request had no effect: %v", err)
		}
	}
	select {
	case d.slots <- struct{}{}:
		return nil
	case <-ctx.Done():
		return refuse(http.StatusServiceUnavailable, "the request had no effect: %d others are in progress; try again later", cap(d.slots))
	}
}

func (d *Daemon) call(route route, r *http.Request) (string, error) {
	in, err := d.readRequest(r)
	if err != nil {
		return "", err
	}
	// A client that hangs up does not abandon the call, since half a Chord lookup would leave its message in an inbox.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(r.Context()), d.config.Timeout)
	defer cancel()
	return route.call(ctx, in)
}
