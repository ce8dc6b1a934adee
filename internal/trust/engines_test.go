package trust

import (
	"errors"
	"flag"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/prooffile"
	"github.com/movercheck/movercheck/internal/report"
	"github.com/movercheck/movercheck/internal/testkit"
)

var (
	enginePrograms = flag.Uint64("engine-programs", 25, "how many random programs to give to all three engines")
	engineLimit    = flag.Duration("engine-limit", 10*time.Minute, "the time that an engine has for one of them")
)

const (
	sampledArchives = 4
	engineBatch     = 25
)

// On an obligation that lies within the scopes of two engines, they never disagree.
func TestEnginesAgree(t *testing.T) {
	testkit.Need(t, "z3", "cvc5")
	t.Run("random programs", func(t *testing.T) {
		g, counts := &generator{dir: module(t, map[string]string{"model.go": base})}, tally{}
		var paths []string
		for seed := *firstSeed; seed < *firstSeed+*enginePrograms; seed++ {
			if s, err := g.sample(seed); err == nil {
				paths = append(paths, write(t, filepath.Join(g.dir, fmt.Sprint("seed-", seed, ".yaml")), s.String()))
			}
		}
		for batch := range slices.Chunk(paths, engineBatch) {
			compareEngines(t, batch, counts)
		}
		counts.wantBothVerdicts(t)
	})
	t.Run("rule tests", func(t *testing.T) {
		archives, counts := archivesIn(t, "../check/testdata/rules"), tally{}
		if !*everything {
			newDice(*firstSeed, 5).Shuffle(len(archives), func(i, j int) { archives[i], archives[j] = archives[j], archives[i] })
			archives = archives[:sampledArchives]
		}
		for _, archive := range append(archives, "testdata/failure-preservation.txtar") {
			t.Run(nameOf(archive), func(t *testing.T) { compareEngines(t, extract(t, archive), counts) })
		}
		counts.wantBothVerdicts(t)
	})
}

func (c tally) wantBothVerdicts(t *testing.T) {
	c.log(t)
	for _, outcome := range []string{"fuzz agrees: refuted", "fuzz tested", "smt agrees: refuted", "smt agrees: holds"} {
		if c[outcome] == 0 {
			t.Errorf("no obligation has the outcome %q", outcome)
		}
	}
}

func compareEngines(t *testing.T, paths []string, counts tally) {
	exhausted := decideAll(t, paths, check.Options{})
	fuzzed := decideAll(t, paths, check.Options{Engine: "fuzz", Fuzz: check.FuzzOptions{Seed: *firstSeed, Cases: 128, Windows: true}})
	solved := decideAll(t, paths, check.Options{Engine: "smt"})
	for i, path := range paths {
		counts.add("proofs")
		verdict := obligation.Holds
		var all []obligation.Obligation
		for j, exact := range exhausted[i] {
			verdict, all = obligation.Worse(verdict, exact.Entry.Verdict), append(all, *exact.Obligation)
			for _, other := range []*report.Obligation{fuzzed[i][j].Entry, solved[i][j].Entry} {
				outcome := compare(exact, other)
				if outcome == disagrees {
					t.Errorf("%s: %s is %s, but by %s %s\n%s", nameOf(path), other.ID, exact.Entry.Verdict, other.Engine, other.Verdict,
						textOf(&report.Proof{File: path, Obligations: []*report.Obligation{exact.Entry, other}}))
				}
				if outcome != "" {
					counts.add(other.Engine, outcome)
				}
			}
		}
		if f := new(judge).firstRefuted(all); f == nil && verdict != obligation.Holds || f != nil && f.verdict != verdict {
			t.Errorf("%s %s, but the campaigns would say: %s", nameOf(path), verdict, f)
		}
	}
}

const disagrees = "disagrees"

// compare says what another engine makes of an obligation that the exhaustive one has decided.
func compare(exact check.Item, other *report.Obligation) string {
	switch want := exact.Entry.Verdict; {
	case other.Engine != "fuzz" && other.Engine != "smt":
		return ""
	case outOfTime(other):
		return "out of time"
	case other.Verdict == obligation.Tested && want == obligation.Refuted:
		return "misses the fault"
	case other.Verdict == obligation.Tested:
		return "tested"
	case other.Verdict == want:
		return "agrees: " + string(want)
	case other.Solved != nil && len(other.Solved.Unbounded) > 0 && mayDifferOutside(exact):
		return "differs outside the windows"
	case other.Verdict == obligation.Undecided && (other.Engine == "fuzz" || !exact.Wanted && !exact.Doubt):
		return "undecided"
	}
	return disagrees
}

// mayDifferOutside is false for a failing run in the windows, since that is a failing run without them too,
// unless it fails for want of a choice.
func mayDifferOutside(exact check.Item) bool {
	failed := exact.Entry.Verdict == obligation.Refuted || exact.Wanted && exact.Entry.Verdict == obligation.Holds
	return !failed || slices.ContainsFunc(ir.Find[*ir.Exists](exact.Local.Body), func(e *ir.Exists) bool { return ir.Has[*ir.Choose](e.Body) })
}

func outOfTime(o *report.Obligation) bool { return strings.Contains(o.Message, "the time limit of") }

// decideAll decides every obligation of proofs that share a model. They share a time limit too,
// so one that is cut short by what came before it is decided again, as the first.
func decideAll(t *testing.T, paths []string, options check.Options) (items [][]check.Item) {
	t.Helper()
	options.Timeout = *engineLimit
	for len(items) < len(paths) {
		rest := paths[len(items):]
		err := check.Try(t.Context(), rest[0], options, func(trial *check.Trial) error {
			for i, path := range rest {
				decided, err := decideOne(trial, read(t, path), options.Engine)
				late := errors.As(err, new(check.OutOfBudget)) || slices.ContainsFunc(decided, func(item check.Item) bool { return outOfTime(item.Entry) })
				if late && i > 0 {
					return nil
				} else if err != nil {
					return fmt.Errorf("%s: %w", path, err)
				}
				items = append(items, decided)
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return items
}

// decideOne runs no search to follow up a failure.
func decideOne(trial *check.Trial, source *prooffile.Proof, engine string) ([]check.Item, error) {
	model, err := load(source)
	if err != nil {
		return nil, err
	}
	variation, err := trial.Vary(model, source)
	if err != nil {
		return nil, err
	}
	// Under the solver, searches stay exhaustive.
	asked := slices.DeleteFunc(slices.Clone(variation.Items), func(item check.Item) bool { return engine == "smt" && item.Local == nil })
	return variation.Items, trial.Decide(asked)
}
