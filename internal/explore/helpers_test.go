package explore

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/movercheck/movercheck/internal/check"
)

// patience bounds every wait, so that a fault ends a test. No test depends on how long a step takes.
const patience = 2 * time.Minute

// A file's name is the model's text too. This one is legal on every system.
const hostileProof = "a&lt;b '{{.}}' %s #é.yaml"

// mended is what makes the board's proof hold, in place of its comment "// no gate".
const mended = "actions.Assert(s.Locked && s.Owner == t)"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// project is a copy of the board in a module of its own, with the explorer running on it.
type project struct {
	t                 *testing.T
	model, proof, url string
	session           *session
}

func newProject(t *testing.T) *project {
	t.Helper()
	dir := must(filepath.EvalSymlinks(t.TempDir()))
	p := &project{t: t, model: filepath.Join(dir, "board", "board.go"), proof: filepath.Join(dir, "proofs", hostileProof)}
	const module = "github.com/movercheck/movercheck"
	p.write(filepath.Join(dir, "go.mod"), fmt.Sprintf("module example.com/m\ngo 1.26.0\nrequire %s v0.0.0\nreplace %[1]s => %q\n", module, must(filepath.Abs("../.."))))
	p.write(p.model, string(must(os.ReadFile("testdata/board/board.go"))))
	p.write(p.proof, strings.Replace(string(must(os.ReadFile("testdata/board/proof.yaml"))), "model: .", "model: ../board", 1))
	return p
}

// start serves the project, with the real checker unless another is given.
func (p *project) start(inspect inspector) *project {
	if inspect == nil {
		inspect = checker(p.proof, check.Options{})
	}
	listener := must(Listen("127.0.0.1:0"))
	p.url, p.session = "http://"+listener.Addr().String(), newSession(p.proof, inspect, func(string) {})
	ctx, stop := context.WithCancel(context.Background())
	ended := make(chan error)
	go func() { ended <- serve(ctx, listener, p.session) }()
	p.t.Cleanup(func() {
		stop()
		if err := <-ended; err != nil {
			p.t.Error(err)
		}
	})
	return p
}

func (p *project) write(path, text string) {
	p.t.Helper()
	p.check(os.MkdirAll(filepath.Dir(path), 0o700))
	p.check(os.WriteFile(path, []byte(text), 0o600))
}

// edit saves a change as careful editors do: a new file takes the old one's place.
func (p *project) edit(path, old, replacement string) {
	p.t.Helper()
	text := string(must(os.ReadFile(path)))
	if !strings.Contains(text, old) {
		p.t.Fatalf("%s lacks %q", path, old)
	}
	p.write(path+".tmp", strings.Replace(text, old, replacement, 1))
	p.check(os.Rename(path+".tmp", path))
}

func (p *project) check(err error) {
	p.t.Helper()
	if err != nil {
		p.t.Fatal(err)
	}
}

func (p *project) get(path string) string {
	p.t.Helper()
	response, err := http.Get(p.url + path)
	p.check(err)
	defer func() { _ = response.Body.Close() }()
	return string(must(io.ReadAll(response.Body)))
}

// await waits until no check is running and the first page has the text, and returns that page.
func (p *project) await(text string) string {
	p.t.Helper()
	deadline := time.After(patience)
	for {
		now := p.session.now()
		body := p.get("/")
		if !now.Checking && strings.Contains(body, text) && strings.Contains(body, now.Version) {
			return body
		}
		select {
		case <-now.outdated:
		case <-deadline:
			p.t.Fatalf("the page never said %q:\n%s", text, body)
		}
	}
}
