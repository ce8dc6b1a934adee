package check_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/report"
)

// The rules' models are so small that inside the windows the fuzzer must find just what the exhaustive engine does.
func TestFuzzAgreesOnTheRulesModels(t *testing.T) {
	archives, err := filepath.Glob("testdata/rules/*.txtar")
	if err != nil || len(archives) == 0 {
		t.Fatalf("no cases: %v", err)
	}
	for _, archive := range archives {
		t.Run(strings.TrimSuffix(filepath.Base(archive), ".txtar"), func(t *testing.T) {
			t.Parallel()
			paths := extract(t, archive)
			exact := run(t, paths, check.Options{})
			for _, w := range []bool{true, false} {
			fuzzed := run(t, paths, check.Options{Engine: "fuzz", Fuzz: check.FuzzOptions{Cases: 200, Windows: w}})
			for i, proof := range exact.Proofs {
				for j, want := range proof.Obligations {
					if got := fuzzed.Proofs[i].Obligations[j]; !agrees(got, want) {
						t.Errorf("%v %s: %s is %s, but fuzzed %s: %s %+v", w, filepath.Base(proof.File), want.ID, want.Verdict, got.Verdict, got.Message, got.Fuzzed)
					}
				}
			}
			}
		})
	}
}

func agrees(fuzzed, exact *report.Obligation) bool {
	return fuzzed.Verdict == exact.Verdict || fuzzed.Verdict == obligation.Tested && exact.Verdict == obligation.Holds
}
