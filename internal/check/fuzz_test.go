package check_test

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/report"
)

var fuzzAll = flag.Bool("fuzz-all", false, "fuzz every shipped proof and every model of the rules, with the default budget")

func fuzzing(cases int64) check.Options {
	if *fuzzAll {
		cases = 0
	}
	// A slow computer must not turn a verdict into undecided.
	return check.Options{Engine: "fuzz", Fuzz: check.FuzzOptions{Cases: cases}, Timeout: 10 * time.Minute}
}

func shipped(t *testing.T, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(pattern)
	if err != nil || len(paths) == 0 {
		t.Fatalf("%s matches nothing: %v", pattern, err)
	}
	return paths
}

func nameOf(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

// The rules' models are so small that inside the windows the fuzzer must find just what the exhaustive engine does.
func TestFuzzAgreesOnTheRulesModels(t *testing.T) {
	quick := []string{"commutativity", "deadlock", "liveness", "parameter-outside-window", "refinement", "sometimes", "termination", "vacuity", "window-without-zero"}
	for _, archive := range shipped(t, "testdata/rules/*.txtar") {
		if !*fuzzAll && !slices.Contains(quick, nameOf(archive)) {
			continue
		}
		t.Run(nameOf(archive), func(t *testing.T) {
			t.Parallel()
			paths, options := extract(t, archive), fuzzing(200)
			options.Fuzz.Windows = true
			exact, fuzzed := run(t, paths, check.Options{}), run(t, paths, options)
			for i, proof := range exact.Proofs {
				if fuzzed.Proofs[i].Verdict == obligation.Holds {
					t.Errorf("%s holds", nameOf(proof.File))
				}
				for j, want := range proof.Obligations {
					if got := fuzzed.Proofs[i].Obligations[j]; !agrees(got, want) {
						t.Errorf("%s: %s is %s, but fuzzed it is %s: %s", nameOf(proof.File), want.ID, want.Verdict, got.Verdict, got.Message)
					}
				}
			}
		})
	}
}

func agrees(fuzzed, exact *report.Obligation) bool {
	if fuzzed.Verdict == obligation.Tested {
		return exact.Verdict == obligation.Holds || exact.Message == obligation.CutShort
	}
	return fuzzed.Verdict == exact.Verdict && (fuzzed.Verdict != obligation.Holds || fuzzed.Engine != "fuzz")
}

var expectsAMoverRule = regexp.MustCompile(`(?m)^expect:.*(commutativity|preservation|nonblocking|reduction|linearity|termination)`)

func TestFuzzRefutesEveryMoverPitfall(t *testing.T) {
	paths := slices.DeleteFunc(shipped(t, "../../proofs/pitfalls/*.yaml"), func(path string) bool {
		text, err := os.ReadFile(path)
		return err == nil && !expectsAMoverRule.Match(text)
	})
	if len(paths) < 15 {
		t.Fatalf("only %d pitfalls are about movers", len(paths))
	}
	// A tenth of the default budget is enough for most of them.
	for _, proof := range run(t, paths, fuzzing(100)).Proofs {
		if proof.Outcome() != obligation.Holds {
			proof = run(t, []string{proof.File}, fuzzing(0)).Proofs[0]
		}
		if e := proof.Expectation; proof.Verdict != obligation.Refuted || proof.Outcome() != obligation.Holds {
			t.Errorf("%s is %s: missing %v, unexpected %v", nameOf(proof.File), proof.Verdict, e.Missing, e.Unexpected)
		}
	}
}

// wideFaults are the shipped proofs that hold in their scope, and not for all values.
var wideFaults = []string{"abd-packed-timestamps", "abd-time-wraps"}

func TestFuzzFindsNoFaultInTheScopeOfAShippedProof(t *testing.T) {
	paths := shipped(t, "../../proofs/*.yaml")
	if !*fuzzAll {
		paths = []string{"../../proofs/chord.yaml", "../../proofs/orset.yaml", "../../proofs/ticket.yaml", "../../proofs/transfer.yaml"}
	}
	for _, proof := range run(t, paths, fuzzing(100)).Proofs {
		inScope := slices.ContainsFunc(proof.Obligations, func(o *report.Obligation) bool { return !o.Verdict.Passes() && !o.OutsideScope })
		if inScope || proof.Verdict != obligation.Tested && !slices.Contains(wideFaults, nameOf(proof.File)) {
			t.Error((&report.Report{Proofs: []*report.Proof{proof}}).Text())
		}
	}
}

func TestFuzzKeepsTheWindowOfAQuorum(t *testing.T) {
	if r := run(t, []string{"../fuzz/testdata/spares/quorum.yaml"}, fuzzing(500)); r.Outcome() != obligation.Tested {
		t.Error(r.Text())
	}
}

func TestFuzzTestsABDAtNineReplicas(t *testing.T) {
	options := fuzzing(50)
	options.Scope = []string{"Replica=9"}
	if r := run(t, []string{"../../proofs/abd.yaml"}, options); r.Outcome() != obligation.Tested {
		t.Error(r.Text())
	}
}

// The exhaustive engine finds that this one holds, as it does for all of proofs/.
func TestFuzzRefutesPackedTimestamps(t *testing.T) {
	r := run(t, []string{"../../proofs/abd-packed-timestamps.yaml"}, fuzzing(300))
	if !slices.ContainsFunc(r.Proofs[0].Obligations, func(o *report.Obligation) bool {
		return o.ID == "movers/refinement/WritePhases/WriteStep" && o.Verdict == obligation.Refuted && o.OutsideScope
	}) {
		t.Error(r.Text())
	}
}

func TestFuzzGivesTheSameReportOnAnyNumberOfCores(t *testing.T) {
	paths, one, four := extract(t, "testdata/rules/contract.txtar"), fuzzing(100), fuzzing(100)
	one.Cores, four.Cores = 1, 4
	wantSameReport(t, run(t, paths, four), run(t, paths, one))
}
