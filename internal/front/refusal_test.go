package front_test

import (
	"errors"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/front"
)

// loader is shared so that the go command runs once for each model.
var loader front.Loader

func TestRefusals(t *testing.T) {
	refuseVariants(t, "testdata/refused/*.txtar", "testdata/base", "Small")
	refuseVariants(t, "testdata/refused/orset/*.txtar", "testdata/orset", "Promise")
	refuseVariants(t, "testdata/refused/counter/*.txtar", "testdata/counter", "Promise")
}

func refuseVariants(t *testing.T, pattern, model, predicate string) {
	t.Helper()
	paths, err := filepath.Glob(pattern)
	if err != nil || len(paths) == 0 {
		t.Fatalf("no cases: %v", err)
	}
	for _, path := range paths {
		archive, err := txtar.ParseFile(path)
		if err != nil {
			t.Fatal(err)
		}
		line := 1 + strings.Count(string(archive.Comment), "\n")
		for _, file := range archive.Files {
			source := front.Source{Text: string(file.Data), Pos: diag.Pos{File: path, Line: line + 1, Column: 1}}
			line += 1 + strings.Count(source.Text, "\n")
			t.Run(filepath.Base(path)+"/"+file.Name, func(t *testing.T) {
				t.Parallel()
				checkRefusals(t, model, predicate, source)
			})
		}
	}
}

func checkRefusals(t *testing.T, model, predicate string, source front.Source) {
	t.Helper()
	wanted := map[int]string{}
	for i, line := range strings.Split(source.Text, "\n") {
		if _, want, found := strings.Cut(line, "// want "); found {
			wanted[source.Pos.Line+i] = want
		}
	}
	_, err := loader.Load(t.Context(), front.Request{
		Model: model, Replace: []front.Source{source}, Predicates: []front.Name{{Text: predicate}},
	})
	for _, refusal := range refusals(t, err) {
		want, found := wanted[refusal.Pos.Line]
		if !found || refusal.Pos.File != source.Pos.File || !strings.Contains(refusal.Message, want) {
			t.Errorf("unexpected: %v", refusal)
			continue
		}
		delete(wanted, refusal.Pos.Line)
	}
	for line, want := range wanted {
		t.Errorf("%s:%d: not refused with %q", source.Pos.File, line, want)
	}
}

func refusals(t *testing.T, err error) []*diag.Error {
	t.Helper()
	var joined interface{ Unwrap() []error }
	var one *diag.Error
	switch {
	case err == nil:
		return nil
	case errors.As(err, &joined):
		var all []*diag.Error
		for _, inner := range joined.Unwrap() {
			all = append(all, refusals(t, inner)...)
		}
		return all
	case !errors.As(err, &one):
		t.Fatalf("not a diagnostic: %v", err)
	}
	return []*diag.Error{one}
}
