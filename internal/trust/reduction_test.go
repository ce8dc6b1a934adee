package trust

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/report"
)

var (
	programs  = flag.Uint64("programs", 100, "how many random programs to try")
	firstSeed = flag.Uint64("seed", 0, "the seed of the first")
)

const batch = 100

// Whenever the rules say that a random program holds, a search of all its interleavings finds nothing wrong.
func TestRulesAgreeWithTheUnreducedSearch(t *testing.T) {
	dir, verdicts := module(t), map[obligation.Verdict]uint64{}
	for first, end := *firstSeed, *firstSeed+*programs; first < end && !t.Failed(); first += batch {
		var all []*program
		var texts, holding []string
		for seed := first; seed < min(first+batch, end); seed++ {
			all = append(all, newProgram(seed))
		}
		// Dropping one claim may break another that leaned on it.
		for range 2 {
			texts = texts[:0]
			for _, p := range all {
				texts = append(texts, p.proof("gates"))
			}
			for i, proof := range decide(t, dir, texts, false) {
				all[i].dropRefuted(proof)
			}
		}
		texts = texts[:0]
		for i, p := range all {
			p.addProcedures()
			texts = append(texts, fmt.Sprintf("# seed %d\n%s", first+uint64(i), p.proof(p.pick("gates", "gates", "refines", "refines", "linearizable", "both"))))
		}
		for i, proof := range decide(t, dir, texts, false) {
			if verdicts[proof.Verdict]++; proof.Verdict == obligation.Holds {
				holding = append(holding, texts[i])
			}
		}
		for i, proof := range decide(t, dir, holding, true) {
			if proof.Verdict != obligation.Holds {
				t.Errorf("this holds:\n%s\nbut unreduced:\n%s", holding[i], (&report.Report{Proofs: []*report.Proof{proof}}).Text())
			}
		}
	}
	t.Log(verdicts)
	if !t.Failed() && (verdicts[obligation.Holds] < *programs/5 || verdicts[obligation.Refuted] < *programs/5) {
		t.Errorf("the programs are too one-sided: %v", verdicts)
	}
}

// dropRefuted keeps the strongest claims that the rules have not objected to.
func (p *program) dropRefuted(proof *report.Proof) {
	named := func(name string) *action {
		return p.actions[max(slices.IndexFunc(p.actions, func(a *action) bool { return a.name == name }), 0)] // or else it is Loose
	}
	for _, o := range proof.Obligations {
		switch {
		case o.Verdict != obligation.Refuted:
		case o.Rule == "invariant":
			p.invariants = slices.DeleteFunc(p.invariants, func(name string) bool { return name == o.Subjects[0] })
		case o.Rule == "commutativity" || o.Rule == "gate-preservation":
			named(o.Subjects[0]).right, named(o.Subjects[1]).left = false, false
		case o.Rule == "failure-preservation" || o.Rule == "nonblocking":
			named(o.Subjects[0]).left = false
		}
	}
}

func module(t *testing.T) string {
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	write(t, filepath.Join(dir, "model.go"), base)
	write(t, filepath.Join(dir, "go.mod"), fmt.Sprintf("module example.com/model\ngo 1.26.0\nrequire %s v0.0.0\nreplace %[1]s => %q\n", "github.com/movercheck/movercheck", root))
	return dir
}

func write(t *testing.T, path, text string) string {
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func decide(t *testing.T, dir string, texts []string, noReduce bool) []*report.Proof {
	t.Helper()
	var paths []string
	for i, text := range texts {
		paths = append(paths, write(t, filepath.Join(dir, fmt.Sprint(i, ".yaml")), text))
	}
	found, err := check.Run(t.Context(), paths, check.Options{NoReduce: noReduce})
	if err != nil {
		t.Fatal(err)
	}
	return found.Proofs
}
