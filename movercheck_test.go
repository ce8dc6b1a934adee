package movercheck_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/movercheck/movercheck"
)

// watched is a test whose failure is only noted.
type watched struct {
	testing.TB
	failure string
}

func (w *watched) Fatalf(format string, args ...any) { w.failure = fmt.Sprintf(format, args...) }

func TestTestFailsUnlessEveryProofInTheFolderPasses(t *testing.T) {
	dir := t.TempDir()
	base, err := filepath.Abs("proofs/ticket.yaml")
	if err != nil {
		t.Fatal(err)
	}
	add := func(name, keys string) {
		if err := os.WriteFile(filepath.Join(dir, name), fmt.Appendf(nil, "version: 1\nextends: %q\n%s", base, keys), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	wantFailure := func(options movercheck.Options, want string) {
		t.Helper()
		w := &watched{TB: t}
		if movercheck.Test(w, options, dir); !strings.Contains(w.failure, want) || want == "" && w.failure != "" {
			t.Errorf("got the failure %q, want %q", w.failure, want)
		}
	}
	wantFailure(movercheck.Options{}, "this folder has no proof file")
	add("a.yaml", "")
	wantFailure(movercheck.Options{}, "")
	wantFailure(movercheck.Options{Engine: "z3"}, `there is no engine "z3"`)
	if found, err := movercheck.Check(t.Context(), movercheck.Options{Engine: "fuzz"}, "internal/scaffold/example.yaml"); err != nil || !strings.Contains(found.String(), "example.yaml: tested") {
		t.Errorf("got %v and %v", found, err)
	}
	add("b.yml", "expect: gate")
	wantFailure(movercheck.Options{}, "b.yml: holds, but it was expected to be refuted")
}
