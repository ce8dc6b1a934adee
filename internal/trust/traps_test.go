package trust

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/prooffile"
	"github.com/movercheck/movercheck/internal/report"
)

// TestTraps checks the archives in testdata. Each has a model, a proof named right that holds, and proofs of wrong
// programs, as the unreduced search confirms. Those are refuted as they expect, or refused if they expect nothing.
func TestTraps(t *testing.T) {
	for _, archive := range archivesIn(t, "testdata") {
		t.Run(nameOf(archive), func(t *testing.T) {
			t.Parallel()
			var paths []string
			for _, path := range extract(t, archive) {
				if source := read(t, path); nameOf(path) == "right" || source.Expect != nil {
					paths = append(paths, path)
				} else if r, err := check.Run(t.Context(), []string{path}, check.Options{}); err == nil {
					t.Errorf("%s %s, but should be refused", nameOf(path), r.Proofs[0].Verdict)
				} else {
					mustBeBadInput(t, err, path)
				}
			}
			searched := run(t, paths, check.Options{NoReduce: true})
			for i, proof := range run(t, paths, check.Options{}) {
				want := obligation.Refuted
				if nameOf(proof.File) == "right" {
					want = obligation.Holds
				}
				if proof.Verdict != want || searched[i].Verdict != want || proof.Outcome() != obligation.Holds {
					t.Errorf("%s %s, and want %s both ways:\n%s", nameOf(proof.File), proof.Verdict, want, textOf(proof, searched[i]))
				}
			}
		})
	}
}

func nameOf(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

func archivesIn(t *testing.T, dir string) []string {
	t.Helper()
	archives, err := filepath.Glob(filepath.Join(dir, "*.txtar"))
	if err != nil || len(archives) == 0 {
		t.Fatalf("%s has no archives: %v", dir, err)
	}
	return archives
}

// extract writes an archive out as a module, and lists its proofs.
func extract(t *testing.T, path string) (proofs []string) {
	t.Helper()
	archive, err := txtar.ParseFile(path)
	if err != nil {
		t.Fatal(err)
	}
	dir := module(t, nil)
	for _, file := range archive.Files {
		name, text := filepath.Join(dir, file.Name), string(file.Data)
		if filepath.Ext(name) == ".yaml" {
			proofs, text = append(proofs, name), text+"version: 1\nmodel: .\n"
		}
		write(t, name, text)
	}
	return proofs
}

func read(t *testing.T, path string) *prooffile.Proof {
	t.Helper()
	source, err := prooffile.Read(path)
	if err != nil {
		t.Fatal(err)
	}
	return source
}

func run(t *testing.T, paths []string, options check.Options) []*report.Proof {
	t.Helper()
	r, err := check.Run(t.Context(), paths, options)
	if err != nil {
		t.Fatal(err)
	}
	return r.Proofs
}
