package check_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/report"
	"github.com/movercheck/movercheck/internal/testkit"
)

var everySolver = flag.Bool("every-solver", false, "give the SMT tests' proofs to cvc5 as well as z3")

func forEachSolver(t *testing.T, test func(*testing.T, check.Options)) {
	solvers := []string{"z3"}
	if *everySolver {
		solvers = append(solvers, "cvc5")
	}
	for _, solver := range solvers {
		t.Run(solver, func(t *testing.T) {
			testkit.Need(t, solver)
			test(t, check.Options{Engine: "smt", SMT: check.SMTOptions{Solver: solver}, Timeout: 10 * time.Minute})
		})
	}
}

func covers(s *report.Solved) string {
	text := strings.Join(append([]string{"all"}, s.Unbounded...), " ") + ", only"
	for _, r := range s.Bounded {
		text += " " + r.Type
	}
	if s.Reason != "" {
		text += ", as " + s.Reason
	}
	return text
}

func TestSMTRemovesJustTheWindowsThatItCan(t *testing.T) {
	forEachSolver(t, func(t *testing.T, options check.Options) {
		paths := slices.Concat(extract(t, "testdata/smt/windows.txtar"), extract(t, "testdata/smt/mixed.txtar"), extract(t, "testdata/smt/edge.txtar"))
		proofs := run(t, paths, options).Proofs
		searched := searchUnreduced(t, proofs)
		for _, proof := range proofs {
			t.Run(filepath.Base(proof.File), func(t *testing.T) {
				checkProof(t, proof, searched[proof.File])
				text, err := os.ReadFile(proof.File)
				if err != nil {
					t.Fatal(err)
				}
				got := facts{}
				for _, o := range proof.Obligations {
					if o.Solved != nil {
						got.add("covers", "# covers", o.ID, covers(o.Solved))
					}
				}
				for line := range strings.Lines(string(text)) {
					if strings.HasPrefix(line, "# covers ") && !slices.Contains(got["covers"], strings.TrimSpace(line)) {
						t.Errorf("want %sgot\n%s", line, strings.Join(got["covers"], "\n"))
					}
				}
			})
		}
	})
}

func TestSMTFollowsValuesBeyondAScopeThatIsKept(t *testing.T) {
	paths := extract(t, "testdata/smt/kept.txtar")
	exhausted := run(t, paths, check.Options{}).Proofs
	searched := searchUnreduced(t, exhausted)
	forEachSolver(t, func(t *testing.T, options check.Options) {
		for _, proof := range slices.Concat(exhausted, run(t, paths, options).Proofs) {
			t.Run(nameOf(proof.File)+"/"+proof.Engine, func(t *testing.T) { checkProof(t, proof, searched[proof.File]) })
		}
	})
}

// locals decides the local obligations of a shipped proof. Its searches are the exhaustive engine's, so they are kept small.
func locals(t *testing.T, name, smaller string, options check.Options) *report.Proof {
	t.Helper()
	base, err := filepath.Abs("../../proofs/" + name + ".yaml")
	path := filepath.Join(t.TempDir(), "proof.yaml")
	if err != nil || os.WriteFile(path, fmt.Appendf(nil, "version: 1\nextends: %q\n%s\n", base, smaller), 0o600) != nil {
		t.Fatal("cannot write the proof", err)
	}
	proof := run(t, []string{path}, options).Proofs[0]
	proof.Obligations = slices.DeleteFunc(proof.Obligations, func(o *report.Obligation) bool {
		return o.Solved == nil || o.States != nil || o.Solved.Reason == "it is about the windows"
	})
	return proof
}

func wantAllHold(t *testing.T, proof *report.Proof, coverage string, rules ...string) {
	t.Helper()
	for _, o := range proof.Obligations {
		if o.Verdict != obligation.Holds || o.Engine != "smt" || covers(o.Solved) != coverage {
			t.Errorf("%s is %s by %s, for %s: %s", o.ID, o.Verdict, o.Engine, covers(o.Solved), o.Message)
		}
		rules = slices.DeleteFunc(rules, func(rule string) bool { return rule == o.Rule })
	}
	if len(rules) > 0 {
		t.Errorf("no obligation has the rules %q", rules)
	}
}

func TestSMTProvesABDForAllValues(t *testing.T) {
	forEachSolver(t, func(t *testing.T, options check.Options) {
		proof := locals(t, "abd", "sweep: [{Replica: 5}, {Replica: 7}]\nsearch: {calls: 1}", options)
		wantAllHold(t, proof, "all RequestID Time Value, only Replica", "invariant", "contract", "abstraction", "commutativity", "gate", "refinement")
	})
}

func TestSMTProvesTheReplicatedTypesForAllValues(t *testing.T) {
	forEachSolver(t, func(t *testing.T, options check.Options) {
		for name, coverage := range map[string]string{
			"counter": "all Count Serial, only Replica", "orset": "all Element Tag, only", "orswot": "all Count, only Replica",
		} {
			wantAllHold(t, locals(t, name, "replicated: {operations: 1}", options), coverage, "commutativity")
		}
		for _, o := range locals(t, "lww", "replicated: {operations: 1, steps: 1}", options).Obligations {
			if o.Verdict != obligation.Holds || !slices.Contains(o.Solved.Unbounded, "Time") {
				t.Errorf("%s is %s, for %s", o.ID, o.Verdict, covers(o.Solved))
			}
		}
	})
}

func TestSMTRefutesAWrapThatTheWindowHides(t *testing.T) {
	testkit.Need(t, "z3", "cvc5")
	for _, solver := range []string{"z3", "cvc5"} {
		proof := locals(t, "abd-time-wraps", "scope: {Replica: 1}", check.Options{Engine: "smt", SMT: check.SMTOptions{Solver: solver}})
		failed := slices.DeleteFunc(proof.Obligations, func(o *report.Obligation) bool { return o.Verdict == obligation.Holds })
		if len(failed) != 1 || failed[0].Rule != "refinement" || !failed[0].OutsideScope || !strings.Contains(fmt.Sprint(failed[0].Counterexample.Steps), "Stamp(18446744073709551615, ") {
			t.Errorf("%s:\n%s", solver, (&report.Report{Proofs: []*report.Proof{proof}}).Text())
		}
	}
}

// Each of these faults shows within its windows, so the counterexample has to keep to them.
func TestSMTRefutesEveryMoverPitfall(t *testing.T) {
	paths, err := filepath.Glob("../../proofs/pitfalls/*.yaml")
	if err != nil {
		t.Fatal(err)
	}
	isMoverRule := func(text string) bool {
		return strings.Contains(text, "commutativity") || strings.Contains(text, "-preservation") || strings.Contains(text, "nonblocking")
	}
	paths = slices.DeleteFunc(paths, func(path string) bool {
		text, _ := os.ReadFile(path)
		_, expected, _ := strings.Cut(string(text), "\nexpect:")
		return !isMoverRule(expected)
	})
	if len(paths) < 10 {
		t.Fatalf("only %q are about movers", paths)
	}
	forEachSolver(t, func(t *testing.T, options check.Options) {
		for _, proof := range run(t, paths, options).Proofs {
			shown := slices.ContainsFunc(proof.Obligations, func(o *report.Obligation) bool {
				return isMoverRule(o.Rule) && o.Verdict == obligation.Refuted && o.Engine == "smt" && !o.OutsideScope
			})
			if !shown || proof.Outcome() != obligation.Holds {
				t.Error((&report.Report{Proofs: []*report.Proof{proof}}).Text())
			}
		}
	})
}
