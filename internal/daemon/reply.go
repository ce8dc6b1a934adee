package daemon

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"

	"github.com/movercheck/movercheck/service"
)

// replyKind is the content type of a route's answer.
type replyKind string

const (
	noReply    replyKind = ""
	bytesReply replyKind = "application/octet-stream"
	textReply  replyKind = "text/plain; charset=utf-8"
)

func writeReply(w http.ResponseWriter, kind replyKind, body string) {
	if kind == noReply {
		w.WriteHeader(http.StatusNoContent)
		return
	}
	header := w.Header()
	header.Set("Content-Type", string(kind))
	header.Set("Content-Length", strconv.Itoa(len(body)))
	header.Set("X-Content-Type-Options", "nosniff") // a value must never run as a page or a script
	header.Set("Cache-Control", "no-store")         // a cached read would not be linearizable
	_, _ = io.WriteString(w, body)                  // it fails only if the client has gone
}

// refusal is the error of a request that was never handed to a service, and so had no effect.
type refusal struct {
	status int
	text   string
}

func (r *refusal) Error() string { return r.text }

func refuse(status int, format string, args ...any) error {
	return &refusal{status, fmt.Sprintf(format, args...)}
}

func statusOf(err error) int {
	if refused, ok := errors.AsType[*refusal](err); ok {
		return refused.status
	}
	switch {
	case errors.Is(err, service.ErrIndeterminate):
		return http.StatusServiceUnavailable
	case errors.Is(err, service.ErrTooLarge):
		return http.StatusRequestEntityTooLarge
	case errors.Is(err, service.ErrGate), errors.Is(err, service.ErrRefused):
		return http.StatusInternalServerError // the client's arguments were checked, so the fault is the cluster's
	}
	return http.StatusServiceUnavailable
}
