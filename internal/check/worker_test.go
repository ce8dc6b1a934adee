package check_test

import (
	"bytes"
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/obligation"
)

// relay is a pool of one worker in this process, with a hand on what passes each way.
type relay struct {
	worker      check.Worker
	job, answer func([]byte) []byte
}

func (r *relay) Submit(ctx context.Context, jobs [][]byte, finish func(int, []byte)) error {
	for i, job := range jobs {
		answer, err := r.worker.Decide(ctx, "run", r.job(job))
		if err != nil {
			return err
		}
		finish(i, r.answer(answer))
	}
	return nil
}

func unchanged(text []byte) []byte { return text }

func swap(old, replacement string) func([]byte) []byte {
	return func(text []byte) []byte { return bytes.ReplaceAll(text, []byte(old), []byte(replacement)) }
}

// inCheckout moves to a folder of proofs, and names them from there.
func inCheckout(t *testing.T, archive string) (names []string) {
	paths := extract(t, archive)
	t.Chdir(filepath.Dir(paths[0]))
	for _, path := range paths {
		names = append(names, filepath.Base(path))
	}
	return names
}

func TestAnswersThatDoNotReplayAreDecidedAgain(t *testing.T) {
	paths := inCheckout(t, "testdata/rules/weakest-swept.txtar")
	alone := run(t, paths, check.Options{})
	for name, answer := range map[string]func([]byte) []byte{
		"whole":              unchanged,
		"empty":              func([]byte) []byte { return nil }, // as one arrives that is too large for the server
		"cut short":          func(text []byte) []byte { return text[:len(text)/2] },
		"an unknown verdict": swap(`"verdict":"`, `"verdict":"un`),
		"no witness":         swap(`"verdict":"holds"`, `"verdict":"refuted"`),
		"another run":        swap(`"tasks":[`, `"tasks":[99,`),
	} {
		t.Run(name, func(t *testing.T) {
			wantSameReport(t, run(t, paths, check.Options{Workers: &relay{job: unchanged, answer: answer}}), alone)
		})
	}
}

func TestWorkersTellApartLayersOfOneName(t *testing.T) {
	paths := inCheckout(t, "testdata/same-ids.txtar")
	pooled := run(t, paths, check.Options{Workers: &relay{job: unchanged, answer: unchanged}})
	if wantSameReport(t, pooled, run(t, paths, check.Options{})); pooled.Outcome() != obligation.Refuted {
		t.Error(pooled.Text())
	}
}

func TestWorkersOfOtherEnginesGiveTheSameReport(t *testing.T) {
	forOtherEngines(t, func(t *testing.T, archive string, options check.Options) {
		paths := inCheckout(t, archive)
		alone := run(t, paths, options)
		options.Workers = &relay{job: unchanged, answer: unchanged}
		wantSameReport(t, run(t, paths, options), alone)
	})
}

func TestAWorkerTakesOnlyWhatItCanMatch(t *testing.T) {
	outside := extract(t, "testdata/cached.txtar")[0]
	paths := inCheckout(t, "testdata/cached.txtar")
	if err := os.Symlink(outside, "link.yaml"); err != nil {
		t.Fatal(err)
	}
	here, _ := os.Getwd()
	above, _ := filepath.Rel(here, outside)
	for _, c := range []struct{ old, replacement, want string }{
		{`"digest":"`, `"digest":"0`, "differs"},
		{`"engine":`, `"scope":["Count=0..1"],"engine":`, "differs"},
		{`"id":"`, `"id":"no`, "has no obligation"},
		{`"version":1`, `"version":2`, "another version"},
		{"proof.yaml", "go.mod", "its log says why"},
		{"proof.yaml", outside, "has no file"},
		{"proof.yaml", above, "has no file"},
		{"proof.yaml", "link.yaml", "has no file"},
	} {
		r := run(t, paths, check.Options{Workers: &relay{job: swap(c.old, c.replacement), answer: unchanged}})
		if r.Outcome() != obligation.Undecided || !strings.Contains(r.Text(), c.want) {
			t.Errorf("with %s, want %q in\n%s", c.replacement, c.want, r.Text())
		}
	}
	if _, err := check.Run(t.Context(), []string{outside}, check.Options{Workers: &relay{}}); !check.IsBadInput(err) {
		t.Errorf("a proof that workers cannot name: %v", err)
	}
}

// Workers and checks of one version must agree on these names, and those of different versions must be able to tell.
func TestVersion1JobsKeepTheirFields(t *testing.T) {
	text, err := os.ReadFile("testdata/job-version1.json")
	var fixture struct{ Job, Answer map[string]any }
	if err != nil || json.Unmarshal(text, &fixture) != nil {
		t.Fatal("no fixture", err)
	}
	seen := 0
	hasFields := func(want map[string]any) func([]byte) []byte {
		return func(text []byte) []byte {
			var got map[string]any
			err := json.Unmarshal(text, &got)
			for name := range want {
				if seen++; err != nil || got[name] == nil || got["version"] != want["version"] {
					t.Errorf("%s lacks %s, or has another version", text, name)
				}
			}
			return text
		}
	}
	run(t, inCheckout(t, "testdata/cached.txtar"), check.Options{Workers: &relay{job: hasFields(fixture.Job), answer: hasFields(fixture.Answer)}})
	if seen == 0 {
		t.Error("nothing was sent")
	}
}
