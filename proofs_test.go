package movercheck_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/movercheck/movercheck"
)

// outcome is the part of the JSON report that these tests read.
type outcome struct {
	Verdict     string
	Expectation *struct{}
	Obligations []struct{ Rule, Verdict string }
	FollowUp    struct{ Verdict string }
}

func check(t *testing.T, path string, options movercheck.Options) (*movercheck.Report, outcome) {
	t.Helper()
	options.Timeout = 10 * time.Minute // a slow machine must not turn a verdict into undecided
	report, err := movercheck.Check(t.Context(), options, path)
	if err != nil {
		t.Fatal(err)
	}
	var text bytes.Buffer
	var parsed struct{ Proofs []outcome }
	if err := report.WriteJSON(&text); err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(text.Bytes(), &parsed); err != nil {
		t.Fatal(err)
	}
	return report, parsed.Proofs[0]
}

func forEachProof(t *testing.T, pattern string, test func(t *testing.T, path string)) {
	paths, err := filepath.Glob(pattern)
	if err != nil || len(paths) == 0 {
		t.Fatalf("%s matches nothing: %v", pattern, err)
	}
	for _, path := range paths {
		t.Run(strings.TrimSuffix(filepath.Base(path), ".yaml"), func(t *testing.T) { test(t, path) })
	}
}

func TestProofsHold(t *testing.T) {
	forEachProof(t, "proofs/*.yaml", func(t *testing.T, path string) {
		if testing.Short() && strings.HasSuffix(path, "-replicas.yaml") {
			t.Skip("searches millions of states")
		}
		if report, got := check(t, path, movercheck.Options{}); got.Verdict != "holds" || !report.Passed() {
			t.Error(report)
		}
	})
}

func TestPitfallsAreRefutedAsTheyExpect(t *testing.T) {
	forEachProof(t, "proofs/pitfalls/*.yaml", func(t *testing.T, path string) {
		if report, got := check(t, path, movercheck.Options{}); got.Verdict != "refuted" || got.Expectation == nil || !report.Passed() {
			t.Error(report)
		}
	})
}

// The pitfalls show these faults by a search. The layered proof must not miss them either.
func TestLayeredProofRefutesBrokenABD(t *testing.T) {
	for name, rule := range map[string]string{
		"always-overwrite":     "contract",
		"forgetful-restart":    "invariant",
		"half-quorum":          "refinement",
		"last-reply":           "refinement",
		"no-increment":         "refinement",
		"no-tie-break":         "commutativity",
		"no-write-back":        "contract",
		"query-waits-for-one":  "refinement",
		"update-waits-for-one": "contract",
	} {
		t.Run(name, func(t *testing.T) {
			pitfall, err := filepath.Abs("proofs/pitfalls/abd-" + name + ".yaml")
			path := filepath.Join(t.TempDir(), "proof.yaml")
			if err != nil || os.WriteFile(path, fmt.Appendf(nil, "version: 1\nextends: %q\nreduce: true\n", pitfall), 0o600) != nil {
				t.Fatal("cannot write the proof", err)
			}
			report, got := check(t, path, movercheck.Options{})
			byRule := slices.Contains(got.Obligations, struct{ Rule, Verdict string }{rule, "refuted"})
			if report.Passed() || !byRule || got.FollowUp.Verdict != "refuted" {
				t.Errorf("want %s refuted, and a real bad history:\n%s", rule, report)
			}
		})
	}
}

func TestBadInputIsAnError(t *testing.T) {
	if report, err := movercheck.Check(t.Context(), movercheck.Options{Scope: []string{"Replca=2"}}, "proofs/abd.yaml"); err == nil || !strings.Contains(err.Error(), "did you mean Replica?") {
		t.Errorf("got %v and %v", report, err)
	}
}
