package daemon

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

const patience = time.Minute

var quiet = slog.New(slog.DiscardHandler)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got error %v; want one with %q", err, part)
		}
	}
}

func localConfig(t *testing.T) Config {
	c := Defaults()
	c.Listen, c.Data, c.Timeout = "127.0.0.1:0", filepath.Join(t.TempDir(), "data"), patience
	return c
}

// memberConfigs holds all the ports until it has them all, so that no two are the same.
func memberConfigs(t *testing.T, members int) (configs []Config) {
	var peers []string
	for range members {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		must(t, err)
		defer func() { _ = listener.Close() }()
		peers = append(peers, listener.Addr().String())
	}
	for member := range members {
		c := localConfig(t)
		c.Member, c.Peers = &member, peers
		configs = append(configs, c)
	}
	return configs
}

// running is a daemon, and a client of it.
type running struct {
	*Daemon
	t    *testing.T
	web  *http.Client
	stop func()
}

func start(t *testing.T, c Config) *running {
	t.Helper()
	d, err := Open(c, quiet)
	must(t, err)
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error, 1)
	go func() { done <- d.Run(ctx) }()
	r := &running{Daemon: d, t: t, web: &http.Client{Transport: &http.Transport{TLSClientConfig: d.tls}}}
	r.stop = sync.OnceFunc(func() {
		r.web.CloseIdleConnections()
		cancel()
		if err := <-done; err != nil {
			t.Errorf("the daemon failed: %v", err)
		}
	})
	t.Cleanup(r.stop)
	return r
}

func startAll(t *testing.T, configs []Config) (all []*running) {
	for _, c := range configs {
		all = append(all, start(t, c))
	}
	for _, r := range all {
		r.await("/healthz", http.StatusOK, "ok\n")
	}
	return all
}

// failure returns the error with which a daemon gives up by itself.
func failure(t *testing.T, c Config) error {
	d, err := Open(c, quiet)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	return d.Run(ctx)
}

type answer struct {
	status int
	header http.Header
	body   string
}

// is wants the whole body of a success, and only part of an error's.
func (a answer) is(status int, body string) bool {
	return a.status == status && (a.body == body || status >= 400 && strings.Contains(a.body, body))
}

func (a answer) String() string { return fmt.Sprintf("%d %.300q", a.status, a.body) }

// request takes a method and a path in one line.
func (r *running) request(line string, body io.Reader) *http.Request {
	method, path, _ := strings.Cut(line, " ")
	request, err := http.NewRequest(method, r.URL()+path, body)
	must(r.t, err)
	return request
}

func (r *running) send(request *http.Request) answer {
	r.t.Helper()
	response, err := r.web.Do(request)
	must(r.t, err)
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(response.Body)
	must(r.t, err)
	return answer{response.StatusCode, response.Header, string(body)}
}

func (r *running) want(line, body string, status int, reply string) answer {
	r.t.Helper()
	got := r.send(r.request(line, strings.NewReader(body)))
	if !got.is(status, reply) {
		r.t.Errorf("%.100s: got %v; want %d %.100q", line, got, status, reply)
	}
	return got
}

func (r *running) write(line, body string) {
	r.t.Helper()
	r.want(line, body, http.StatusNoContent, "")
}

func (r *running) read(path, reply string) answer {
	r.t.Helper()
	return r.want("GET "+path, "", http.StatusOK, reply)
}

func (r *running) await(path string, status int, reply string) {
	r.t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(5 * time.Millisecond) {
		got := r.send(r.request("GET "+path, nil))
		if got.is(status, reply) {
			return
		}
		if time.Now().After(deadline) {
			r.t.Fatalf("%s: still %v; want %d %q", path, got, status, reply)
		}
	}
}

// writeSample leaves something in all five systems.
func (r *running) writeSample() {
	r.write("PUT /v1/registers/colour", "green\x00\xff")
	r.write("PUT /v1/lww/colour", "blue")
	for _, change := range []string{"decrement", "increment", "decrement", "decrement"} {
		r.write("POST /v1/counters/stock/"+change, "")
	}
	r.write("PUT /v1/sets/fruit/fig", "")
	r.write("PUT /v1/sets/fruit/lime", "")
	r.write("DELETE /v1/sets/fruit/lime", "")
	r.read("/v1/chord/3", "1")
}

func (r *running) awaitSample(member int) {
	r.t.Helper()
	for path, reply := range map[string]string{
		"registers/colour": "green\x00\xff", "lww/colour": "blue", "counters/stock": "-2",
		"sets/fruit/fig": "true", "sets/fruit/lime": "false", "chord/3": "1",
	} {
		r.await(fmt.Sprintf("/v1/%s?member=%d", path, member), http.StatusOK, reply)
	}
}
