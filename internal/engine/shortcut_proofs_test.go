package engine_test

import (
	"flag"
	"path/filepath"
	"slices"
	"testing"

	"github.com/movercheck/movercheck/internal/engine"
	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/front"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
	"github.com/movercheck/movercheck/internal/prooffile"
	"github.com/movercheck/movercheck/movers"
	"github.com/movercheck/movercheck/refine"
)

var proofFiles = flag.String("proofs", "../../proofs/pitfalls/abd-*s-for-one.yaml", "a pattern for the proofs on whose obligations the shortcut is compared with the walk")

func layerObligations(t *testing.T, loader *front.Loader, path string) (all []obligation.Obligation) {
	t.Helper()
	must := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	source, err := prooffile.Read(path)
	must(err)
	request := front.Request{Model: source.Model.Text, Dir: source.ModelDir}
	for _, name := range source.Replace {
		request.Replace = append(request.Replace, front.Source(name))
	}
	for _, name := range source.Omit {
		request.Omit = append(request.Omit, front.Name(name))
	}
	for _, name := range source.Predicates() {
		request.Predicates = append(request.Predicates, front.Name(name))
	}
	model, err := loader.Load(t.Context(), request)
	must(err)
	scope, err := prooffile.ResolveScope(model, source.Scope)
	must(err)
	proof, err := program.Build(model, source, scope)
	must(err)
	for _, l := range proof.Layers {
		all = slices.Concat(all, movers.Obligations(l), refine.Obligations(proof, l))
	}
	return all
}

func TestShortcutAgreesWithWalkOnProofs(t *testing.T) {
	paths, err := filepath.Glob(*proofFiles)
	if err != nil {
		t.Fatal(err)
	}
	var loader front.Loader
	counts := tally{}
	for _, path := range paths {
		for _, o := range layerObligations(t, &loader, path) {
			if o.Local == nil {
				continue
			}
			solved := engine.DecideByShortcut(budget(t, 1), o.Local)
			if counts[solved.Verdict]++; solved.Verdict == obligation.Undecided {
				continue
			}
			if solved.Witness != nil {
				if _, err := eval.ReplayLocal(o.Local, solved.Witness); err != nil {
					t.Errorf("%s: %s %v %s: %v", path, o.Rule, o.Subjects, o.Detail, err)
				}
			}
			if walked := engine.DecideByWalk(budget(t, 1), o.Local); solved.Verdict != walked.Verdict {
				t.Errorf("%s: %s %v %s: the shortcut gives %s, the walk %s", path, o.Rule, o.Subjects, o.Detail, solved.Verdict, walked.Verdict)
			}
		}
	}
	if t.Log(counts); counts[obligation.Holds] == 0 || counts[obligation.Refuted] == 0 {
		t.Error("the obligations are too one-sided")
	}
}
