package diag_test

import (
	"errors"
	"path/filepath"
	"testing"

	"github.com/movercheck/movercheck/internal/diag"
)

func TestPos(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	inside, sibling := filepath.Join(dir, "lock", "a.go"), filepath.Join(dir+"-other", "a.go")
	for pos, want := range map[diag.Pos]string{
		{File: inside, Line: 3, Column: 7}:  "lock/a.go:3:7",
		{File: inside, Line: 3}:             "lock/a.go:3:1",
		{File: inside}:                      "lock/a.go",
		{File: "../a.go", Line: 1}:          "../a.go:1:1",
		{File: sibling, Line: 1, Column: 2}: filepath.ToSlash(sibling) + ":1:2",
	} {
		if got := pos.String(); got != want {
			t.Errorf("%#v is %q, want %q", pos, got, want)
		}
	}
}

func TestErrorf(t *testing.T) {
	pos := diag.Pos{File: "a.go", Line: 2, Column: 5}
	err := diag.Errorf(pos, "no %s", "scope")
	if bad, ok := errors.AsType[*diag.Error](err); !ok || bad.Pos != pos || err.Error() != "a.go:2:5: no scope" {
		t.Errorf("got %#v", err)
	}
	if got := diag.Errorf(diag.Pos{}, "no file").Error(); got != "no file" {
		t.Errorf("with no position it is %q", got)
	}
}

func TestSuggest(t *testing.T) {
	for _, c := range []struct {
		name  string
		known []string
		want  string
	}{
		{"Acqure", []string{"Release", "Acquire"}, "did you mean Acquire?"},
		{"READ", []string{"REAP", "read"}, "did you mean read?"},
		{"x", []string{"b", "a"}, "did you mean b?"},
		{"mover", []string{"gate", "invariant"}, "use one of gate, invariant"},
		{"x", nil, "there are none"},
	} {
		if got := diag.Suggest(c.name, c.known); got != c.want {
			t.Errorf("%s among %v: %q, want %q", c.name, c.known, got, c.want)
		}
	}
}
