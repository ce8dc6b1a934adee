package explore

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"runtime/debug"
	"time"

	"github.com/movercheck/movercheck/internal/explore/site"
)

// The limits on making pages: how many at once, and how long for each, its wait included.
const (
	maxRendering = 4
	pageTime     = 30 * time.Second
)

// handler answers from memory. No part of a request ever names a file.
type handler struct {
	*session
	renderer  *site.Renderer
	rendering chan struct{}
}

func newHandler(s *session) http.Handler {
	h := &handler{s, site.NewRenderer(), make(chan struct{}, maxRendering)}
	mux := http.NewServeMux()
	mux.HandleFunc("/explorer.css", asset("text/css", site.Style))
	mux.HandleFunc("/explorer.js", asset("text/javascript", site.Script))
	mux.HandleFunc("/events", h.events)
	mux.HandleFunc("/", h.page)
	return mux
}

func asset(mediaType, text string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", mediaType+"; charset=utf-8")
		_, _ = io.WriteString(w, text) // it fails only if the browser has gone
	}
}

func (h *handler) page(w http.ResponseWriter, r *http.Request) {
	ctx, stop := context.WithTimeout(r.Context(), pageTime)
	defer stop()
	body, status, err := h.render(ctx, r)
	switch {
	case err != nil && ctx.Err() != nil:
		http.Error(w, "the explorer is too busy to make this page; try again", http.StatusServiceUnavailable)
	case err != nil:
		http.Error(w, "internal error; please report it with the model and the proof:\n"+err.Error(), http.StatusInternalServerError)
	default:
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		w.WriteHeader(status)
		_, _ = w.Write(body)
	}
}

func (h *handler) render(ctx context.Context, r *http.Request) (body []byte, status int, err error) {
	select {
	case h.rendering <- struct{}{}:
	case <-ctx.Done():
		return nil, 0, ctx.Err()
	}
	defer func() {
		<-h.rendering
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v\n%s", cause, debug.Stack())
		}
	}()
	return h.renderer.Page(ctx, h.now().Live, r.URL)
}

// events tells a page the version of what is known, now and after each change.
func (h *handler) events(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "text/event-stream")
	for r.Method == http.MethodGet {
		now := h.now()
		news, _ := json.Marshal(map[string]string{"version": now.Version, "activity": now.activity}) // strings always encode
		if _, err := fmt.Fprintf(w, "data: %s\n\n", news); err != nil || http.NewResponseController(w).Flush() != nil {
			return
		}
		select {
		case <-now.outdated:
		case <-r.Context().Done():
			return
		}
	}
}
