package daemon

import (
	"cmp"
	"io"
	"net/http"
	"net/url"
	"path"
	"strconv"

	"github.com/movercheck/movercheck/service"
)

const (
	maxValue = 1 << 20
	maxStamp = 32 // what a register's update carries besides its value
)

// request is what a route may need of an HTTP request, checked against the limits.
type request struct {
	key, element, id string
	value            []byte
	query            url.Values
	member           *member // whose CRDT replicas to use
}

// keepEscapes has the mux match a path as it was sent, and leaves the decoding to segment.
// Otherwise the mux takes the key "%2F" for a slash, and redirects a write of "a/../b" to another key.
func keepEscapes(mux http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		sent := cmp.Or(r.URL.RawPath, r.URL.EscapedPath())
		if path.Clean(sent) != sent {
			http.Error(w, `the path has an empty, "." or ".." segment; a key is not empty, and its slashes and dots can be percent-encoded`,
				http.StatusBadRequest)
			return
		}
		escaped := *r
		escaped.URL = &url.URL{Path: sent, RawQuery: r.URL.RawQuery}
		mux.ServeHTTP(w, &escaped)
	})
}

func (d *Daemon) readRequest(r *http.Request) (in request, err error) {
	if in.key, err = segment(r, "key"); err != nil {
		return in, err
	}
	if in.element, err = segment(r, "element"); err != nil {
		return in, err
	}
	if in.id, err = segment(r, "id"); err != nil {
		return in, err
	}
	if in.query, err = url.ParseQuery(r.URL.RawQuery); err != nil {
		return in, refuse(http.StatusBadRequest, "the query is malformed: %v", err)
	}
	if in.member, err = d.chosenMember(in.query); err != nil {
		return in, err
	}
	in.value, err = readValue(r)
	return in, err
}

func segment(r *http.Request, name string) (string, error) {
	text, err := url.PathUnescape(r.PathValue(name))
	if err != nil {
		return "", refuse(http.StatusBadRequest, "the %s is malformed: %v", name, err)
	}
	if len(text) > service.MaxKey {
		return "", refuse(http.StatusRequestURITooLong, "the %s has %d bytes, and the limit is %d (1 KiB)", name, len(text), service.MaxKey)
	}
	return text, nil
}

// chosenMember is always the same one unless the client says otherwise, so that a client reads its own writes.
func (d *Daemon) chosenMember(query url.Values) (*member, error) {
	if !query.Has("member") {
		return d.members[0], nil
	}
	var here []int
	for _, m := range d.members {
		if query.Get("member") == strconv.Itoa(m.number) {
			return m, nil
		}
		here = append(here, m.number)
	}
	return nil, refuse(http.StatusBadRequest, "member must be one that this process runs: %v", here)
}

var errValueTooLarge = refuse(http.StatusRequestEntityTooLarge, "the value is over the limit of %d bytes (1 MiB)", maxValue)

func readValue(r *http.Request) ([]byte, error) {
	switch {
	case r.ContentLength == 0:
		return nil, nil
	case r.Method == http.MethodPost && r.ContentLength > 0:
		return nil, refuse(http.StatusBadRequest, "this route takes no body: it changes the counter by one")
	case r.ContentLength > maxValue:
		return nil, errValueTooLarge
	}
	value, err := io.ReadAll(io.LimitReader(r.Body, maxValue+1))
	switch {
	case err != nil:
		return nil, refuse(http.StatusBadRequest, "the body did not arrive whole, so the request had no effect: %v", err)
	case len(value) > maxValue:
		return nil, errValueTooLarge
	}
	return value, nil
}
