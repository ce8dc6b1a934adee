package trust

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/counterexample"
	"github.com/movercheck/movercheck/internal/engine"
	"github.com/movercheck/movercheck/internal/front"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
	"github.com/movercheck/movercheck/internal/prooffile"
	"github.com/movercheck/movercheck/internal/report"
	"github.com/movercheck/movercheck/movers"
	"github.com/movercheck/movercheck/refine"
)

// The campaigns need a verdict and no report, many thousand times. So they drive
// the rules and the engine themselves, and stop at the first obligation that
// fails. TestEnginesAgree shows that their verdicts are those of package check.

// loader runs the go command once for each model, however many variants follow.
var loader front.Loader

// refused stands in for the verdict of a proof that is bad input.
const refused obligation.Verdict = "refused"

func load(source *prooffile.Proof) (*ir.Model, error) {
	r := front.Request{Model: source.Model.Text, Dir: source.ModelDir, Pos: source.Model.Pos}
	for _, text := range source.Replace {
		r.Replace = append(r.Replace, front.Source(text))
	}
	for _, name := range source.Omit {
		r.Omit = append(r.Omit, front.Name(name))
	}
	for _, name := range source.Predicates() {
		r.Predicates = append(r.Predicates, front.Name(name))
	}
	return loader.Load(context.Background(), r)
}

// build binds a proof to its model, in its own scope and then in those that it sweeps.
func build(model *ir.Model, source *prooffile.Proof) ([]*program.Proof, error) {
	var proofs []*program.Proof
	for _, sweep := range slices.Insert(slices.Clone(source.Sweep), 0, nil) {
		scope, err := prooffile.ResolveScope(model, source.Scope, sweep)
		if err != nil {
			return nil, err
		}
		proof, err := program.Build(model, source, scope)
		if err != nil {
			return nil, err
		}
		proofs = append(proofs, proof)
	}
	return proofs, nil
}

// claimed lists all that the rules ask of a proof, the searches last.
func claimed(p *program.Proof) []obligation.Obligation {
	var all []obligation.Obligation
	for _, l := range p.Layers {
		all = slices.Concat(all, movers.Obligations(l), refine.Obligations(p, l))
	}
	if r := p.Replicated; r != nil {
		all = slices.Concat(all, movers.Effects(r), refine.MergeLaws(r), refine.Delivered(r, true))
	}
	return cheapestFirst(append(all, refine.Runs(p)...))
}

// unreduced lists the searches that use no claim, less those that claimed has too.
func unreduced(p *program.Proof) []obligation.Obligation {
	if p.Replicated != nil {
		return nil
	}
	return refine.Unreduced(p, p.Search)
}

func cheapestFirst(all []obligation.Obligation) []obligation.Obligation {
	cost := func(o obligation.Obligation) int {
		return slices.Index([]bool{o.Fault != nil, o.Local != nil && o.Wanted, o.Rule == "gate" || o.Rule == "refinement", o.Search == nil, true}, true)
	}
	slices.SortStableFunc(all, func(a, b obligation.Obligation) int { return cost(a) - cost(b) })
	return all
}

// judge decides obligations with the exhaustive engine, on one core.
type judge struct {
	maxStates int // for each search; 0 is no limit
	joint     map[*obligation.Search]obligation.Result
}

// finding is an obligation that does not hold.
type finding struct {
	*obligation.Obligation
	verdict obligation.Verdict
	result  obligation.Result
}

func (f *finding) String() string {
	text := fmt.Sprintf("%s is %s: %s%s", idOf(f.Obligation), f.verdict, f.Failure, f.result.Reason)
	if f.result.Witness != nil {
		shown, err := counterexample.Replay(f.Obligation, f.result.Witness)
		if err != nil {
			return text + "\nand the reference evaluator disagrees: " + err.Error()
		}
		entry := &report.Obligation{Rule: f.Rule, Verdict: obligation.Refuted, Message: f.Failure, Position: f.Pos, Counterexample: shown}
		text += "\n" + textOf(&report.Proof{Verdict: obligation.Refuted, Obligations: []*report.Obligation{entry}})
	}
	return text
}

func idOf(o *obligation.Obligation) string {
	return strings.TrimSuffix(strings.Join(slices.Concat([]string{o.Rule}, o.Subjects, []string{o.Detail}), "/"), "/")
}

// firstFailure is nil if all the obligations hold.
func (j *judge) firstFailure(all []obligation.Obligation) *finding {
	for i := range all {
		if f := j.decide(&all[i]); f != nil {
			return f
		}
	}
	return nil
}

// firstRefuted goes on past an obligation that is undecided, and returns that only if none is refuted.
func (j *judge) firstRefuted(all []obligation.Obligation) (worst *finding) {
	for i := 0; i < len(all) && (worst == nil || worst.verdict != obligation.Refuted); i++ {
		worst = cmp.Or(j.decide(&all[i]), worst)
	}
	return worst
}

func (j *judge) decide(o *obligation.Obligation) *finding {
	f := &finding{Obligation: o, result: j.run(o)}
	switch f.verdict = f.result.Verdict; {
	case o.Wanted && f.verdict == obligation.Refuted, !o.Wanted && f.verdict == obligation.Holds:
		return nil
	case o.Wanted && f.verdict == obligation.Holds && o.Search != nil && f.result.Cuts == 0:
		f.verdict = obligation.Refuted
	case o.Wanted || o.Doubt:
		f.verdict = obligation.Undecided
	}
	return f
}

func (j *judge) run(o *obligation.Obligation) obligation.Result {
	ctx, stop := context.WithTimeout(context.Background(), 5*time.Minute)
	defer stop()
	budget := engine.NewBudget(ctx, 2<<30, 1)
	search := func(s obligation.Search) obligation.Result {
		s.MaxStates = j.maxStates
		return engine.DecideSearch(budget, &s)
	}
	switch {
	case o.Fault != nil:
		return obligation.Result{Verdict: obligation.Refuted}
	case o.Local != nil:
		return engine.DecideLocal(budget, o.Local)
	case o.Search == nil:
		return obligation.Result{Verdict: obligation.Holds}
	case o.Joint == nil:
		return search(*o.Search)
	}
	if _, known := j.joint[o.Joint]; !known {
		j.joint = map[*obligation.Search]obligation.Result{o.Joint: search(*o.Joint)}
	}
	if joint := j.joint[o.Joint]; joint.Verdict != obligation.Refuted {
		return joint
	}
	return search(*o.Search)
}

// module makes a Go module that may import package actions, and returns its folder.
func module(t *testing.T, files map[string]string) string {
	t.Helper()
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	write(t, filepath.Join(dir, "go.mod"), fmt.Sprintf("module example.com/model\ngo 1.26.0\nrequire %s v0.0.0\nreplace %[1]s => %q\n", "github.com/movercheck/movercheck", root))
	for name, text := range files {
		write(t, filepath.Join(dir, name), text)
	}
	return dir
}

func write(t *testing.T, path, text string) string {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(text), 0o600)); err != nil {
		t.Fatal(err)
	}
	return path
}

func textOf(proofs ...*report.Proof) string { return (&report.Report{Proofs: proofs}).Text() }

// tally counts outcomes by name.
type tally map[string]int

func (c tally) add(words ...any) { c[strings.TrimSpace(fmt.Sprintln(words...))]++ }

// mustBeBadInput lets a refusal pass, and no fault of the checker.
func mustBeBadInput(t *testing.T, err error, what any) {
	t.Helper()
	if !check.IsBadInput(err) {
		t.Errorf("%v: %v", what, err)
	}
}
