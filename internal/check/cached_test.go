package check_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/report"
)

// edit keeps the file's time, so that only its text can give the change away.
func edit(t *testing.T, path, old, replacement string) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil || !strings.Contains(string(text), old) {
		t.Fatalf("%s has no %q: %v", path, old, err)
	}
	if err := os.WriteFile(path, []byte(strings.Replace(string(text), old, replacement, 1)), 0o600); err != nil {
		t.Fatal(err)
	}
	backdate(t, path)
}

// backdate makes files old enough for a whole report to be kept.
func backdate(t *testing.T, root string) {
	t.Helper()
	err := filepath.WalkDir(root, func(path string, _ fs.DirEntry, _ error) error {
		return os.Chtimes(path, time.Time{}, time.Unix(1e9, 0))
	})
	if err != nil {
		t.Fatal(err)
	}
	time.Sleep(30 * time.Millisecond) // the time of the last change cannot be set
}

// decidedAfresh lists the obligations for which an engine ran.
func decidedAfresh(r *report.Report) (ids []string) {
	for _, proof := range r.Proofs {
		for _, o := range proof.Obligations {
			if !o.Cached && o.Engine != "static" {
				ids = append(ids, strings.TrimPrefix(o.ID, "layer1/"))
			}
		}
	}
	return ids
}

func TestCachedReportsEqualFreshOnes(t *testing.T) {
	forVaried(t, func(t *testing.T, paths []string) {
		folder, cached := filepath.Dir(paths[0]), check.Options{Cache: t.TempDir()}
		backdate(t, folder)
		fresh, hurried := run(t, paths, cached), cached
		hurried.Timeout = time.Nanosecond // too short for anything but a report that was kept
		wantSameReport(t, run(t, paths, hurried), fresh)

		// Every position moves, so counterexamples have to be made anew from what is kept.
		edit(t, filepath.Join(folder, "model.go"), "package model", "\n\npackage model")
		again := run(t, paths, cached)
		if ids := decidedAfresh(again); len(ids) > 0 {
			t.Errorf("decided again: %v", ids)
		}
		wantSameReport(t, again, run(t, paths, check.Options{}))
	})
}

func TestAnEditUndoesOnlyWhatItTouches(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		file, old, replacement string
		verdict                obligation.Verdict
		afresh                 []string // nil for all
	}{
		"a comment": {"model.go", "package model", "package model // edited", obligation.Holds, []string{}},
		"an action": {"model.go", "s.Right = 0", "s.Right = 2", obligation.Refuted, []string{"invariant/Small/ClearRight"}},
		"a constant of another package": {
			"limits/limits.go", "Step = 1", "Step = 2", obligation.Refuted, []string{"invariant/Small/SetLeft"},
		},
		"a specification": {"model.go", "Peek() Count { return s.Left }", "Peek() Count { return 0 }", obligation.Refuted, []string{"linearizability/GetLeft/SetLeft"}},
		"the clients":     {"proof.yaml", "calls: 1", "calls: 2", obligation.Holds, []string{"linearizability/GetLeft/SetLeft"}},
		"the scope":       {"proof.yaml", "0..2", "0..3", obligation.Holds, nil},
	} {
		t.Run(name, func(t *testing.T) {
			paths, cached := extract(t, "testdata/cached.txtar"), check.Options{Cache: t.TempDir()}
			backdate(t, filepath.Dir(paths[0]))
			before := run(t, paths, cached)
			if before.Outcome() != obligation.Holds {
				t.Fatal(before.Text())
			}
			edit(t, filepath.Join(filepath.Dir(paths[0]), c.file), c.old, c.replacement)
			after := run(t, paths, cached)
			got := decidedAfresh(after)
			if c.afresh == nil && !slices.Equal(got, decidedAfresh(before)) {
				t.Errorf("decided again only %v", got)
			}
			subjects := strings.Join(c.afresh, "/")
			for _, id := range c.afresh {
				if !slices.Contains(got, id) {
					t.Errorf("%s was not decided again, only %v", id, got)
				}
			}
			for _, id := range got {
				named := func(word string) bool {
					return strings.Contains(subjects, word) && word != "Small" && word != "invariant"
				}
				if c.afresh != nil && !strings.HasPrefix(id, "linearizability") && !slices.ContainsFunc(strings.Split(id, "/"), named) {
					t.Errorf("%s was decided again", id)
				}
			}
			if wantSameReport(t, after, run(t, paths, check.Options{})); after.Outcome() != c.verdict {
				t.Errorf("got %s, want %s", after.Outcome(), c.verdict)
			}
		})
	}
}

func TestAKeptReportIsOnlyForTheSameFilesAndFlags(t *testing.T) {
	t.Parallel()
	paths, cached := extract(t, "testdata/cached.txtar"), check.Options{Cache: t.TempDir()}
	folder := filepath.Dir(paths[0])
	backdate(t, folder)
	run(t, paths, cached)

	// No model can be loaded in this time, so the report must be the one that was kept.
	hurried := cached
	if hurried.Timeout = time.Nanosecond; run(t, paths, hurried).Outcome() != obligation.Holds {
		t.Fatal("the report was not kept")
	}
	wantMiss := func(change string, options check.Options) {
		t.Helper()
		if got := run(t, paths, options).Outcome(); got != obligation.Undecided {
			t.Errorf("with %s: got %s", change, got)
		}
	}
	scoped, unreduced := hurried, hurried
	scoped.Scope, unreduced.NoReduce = []string{"Count=0..3"}, true
	wantMiss("--scope", scoped)
	wantMiss("--no-reduce", unreduced)
	for _, added := range []string{"more.go", "limits/more.go", "limits/go.mod", "go.work", "../go.work"} {
		path := filepath.Join(folder, added)
		if err := os.WriteFile(path, nil, 0o600); err != nil {
			t.Fatal(err)
		}
		wantMiss(added, hurried)
		if err := os.Remove(path); err != nil {
			t.Fatal(err)
		}
	}
	edit(t, filepath.Join(folder, "go.mod"), "go 1.26.0", "go 1.21.0")
	wantMiss("an edited go.mod", hurried)
}

func TestWhatRanOutOfBudgetIsNotKept(t *testing.T) {
	t.Parallel()
	paths, cached := extract(t, "testdata/cached.txtar"), check.Options{Cache: t.TempDir(), Scope: []string{"Count=0..60"}}
	backdate(t, filepath.Dir(paths[0]))
	starved := cached
	if starved.Memory = 1 << 10; run(t, paths, starved).Outcome() != obligation.Undecided {
		t.Fatal("1 KiB was enough")
	}
	if again := run(t, paths, cached); again.Outcome() != obligation.Holds {
		t.Error(again.Text())
	}
}

func TestTheReportOfAnUnreducedReplicatedTypeIsKept(t *testing.T) {
	t.Parallel()
	paths, cached := extract(t, "testdata/rules/mailbox-alone.txtar"), check.Options{Cache: t.TempDir()}
	backdate(t, filepath.Dir(paths[0]))
	fresh := run(t, paths, cached)
	cached.Timeout = time.Nanosecond
	wantSameReport(t, run(t, paths, cached), fresh)
}
