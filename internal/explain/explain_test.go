package explain

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/report"
)

func TestEveryObligationOfTheLessonsIsExplained(t *testing.T) {
	withExample := map[string]bool{}
	for _, versions := range lessonsChecked(t) {
		for _, checked := range versions {
			for _, item := range checked.Items {
				e, err := Of(t.Context(), checked, item)
				if err != nil {
					t.Fatal(item.Entry.ID, err)
				}
				text, holds := e.Sheet().String(), item.Entry.Verdict == obligation.Holds
				if len(e.Statement) < len(item.Claim)+20 || strings.Contains(e.Statement, "$") || strings.Contains(e.Statement, "  ") ||
					holds != (e.Remark != "") || !holds && !strings.Contains(text, item.Entry.Message) || len(item.Subjects) > 0 && len(e.Sources) == 0 {
					t.Errorf("%s: a part is missing:\n%s", checked.Report.File, text)
				}
				withExample[item.Rule] = withExample[item.Rule] || e.Example != nil && e.Example.Failure == nil && len(e.Example.Steps) > 0
			}
		}
	}
	// The others are about the program's text, or their lesson's mend leaves no case.
	for _, rule := range strings.Fields("invariant contract abstraction commutativity nonblocking idempotence termination convergence " +
		"specification gate refinement linearizability safety deadlock liveness sometimes vacuity") {
		if !withExample[rule] {
			t.Errorf("%s has no worked example", rule)
		}
	}
}

func explained(t *testing.T) func(id string) *Explanation {
	all, err := check.Inspect(t.Context(), []string{"testdata/store/proof.yaml"}, check.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return func(id string) *Explanation {
		t.Helper()
		i := slices.IndexFunc(all[0].Items, func(item check.Item) bool { return item.Entry.ID == "layer1/"+id })
		if i < 0 {
			t.Fatalf("there is no %s:\n%s", id, List(all[0].Report))
		}
		e, err := Of(t.Context(), all[0], all[0].Items[i])
		if err != nil {
			t.Fatal(err)
		}
		ended, cancel := context.WithCancel(t.Context())
		cancel()
		if late, err := Of(ended, all[0], all[0].Items[i]); err != nil || e.Kind == Local && e.Obligation.Verdict.Passes() && !strings.Contains(late.Remark, "short search") {
			t.Errorf("%s, with no time left: %v, %+v", id, err, late)
		}
		return e
	}
}

func callsOf(steps []report.Step) (calls []string) {
	for _, step := range steps {
		calls = append(calls, step.Call+step.Results)
	}
	return calls
}

func TestExamplesAndPremises(t *testing.T) {
	of := explained(t)
	for _, id := range []string{"commutativity/Raise/Raise", "commutativity/Mark/Mark"} {
		e := of(id)
		run, other := e.Example.Steps, slices.Clone(e.Example.Attempt.Steps)
		slices.Reverse(other)
		if len(run) != 2 || !slices.Equal(callsOf(run), callsOf(other)) || len(run[0].Cells) != 1 || len(run[1].Cells) != 1 || run[0].Cells[0].Name != run[1].Cells[0].Name {
			t.Errorf("want both orders of two calls that change one cell:\n%s", e.Sheet())
		}
	}
	if e := of("commutativity/Lock/Lock"); e.Example.Attempt != nil || len(e.Example.Steps) != 2 || e.Example.Steps[1].Kind != report.Waits {
		t.Errorf("want a second call that waits:\n%s", e.Sheet())
	}
	if e := of("failure-preservation/Unlock/Unlock"); len(e.Example.Steps) != 2 || e.Example.Steps[0].Fails || !e.Example.Steps[1].Fails {
		t.Errorf("want a second call that fails:\n%s", e.Sheet())
	}

	e := of("commutativity/Unlock/Unlock")
	var assumed []string
	for _, premise := range e.Assumes {
		assumed = append(assumed, premise.Kind+" "+premise.Text)
	}
	want := []string{
		"invariant Free", "invariant Low", "requires Unlock: t > 0", "gate Unlock: s.Owner == t",
		"linear t of Unlock differs from t of the other Unlock", "scope Thread: 0..2; Key: 0..1; int: 0..2",
	}
	if !slices.Equal(assumed, want) || e.Example != nil || !strings.Contains(e.Remark, "never meet") {
		t.Errorf("want no example, and %q:\n%s", want, e.Sheet())
	}
	if first := e.RestsOn[0]; first.Verdict != obligation.Refuted || first.IDs[0] != "layer1/invariant/Low/Raise" || len(first.IDs) < 2 {
		t.Errorf("it rests on %+v", e.RestsOn)
	}
}

func TestSourcesComeFromWhereTheProofTakesThem(t *testing.T) {
	sources := explained(t)("invariant/Low/Raise").Sources
	if len(sources) != 2 {
		t.Fatalf("got %+v", sources)
	}
	low, raise := sources[0], sources[1]
	if !strings.HasSuffix(low.Position.String(), "proof.yaml:7:3") || low.Text != "// Low replaces the model's.\nfunc (s *State) Low(k Key) bool { return s.Level[k] < 2 }" {
		t.Errorf("got %+v", low)
	}
	if !strings.HasSuffix(raise.Position.String(), "store.go:17:1") || !strings.HasPrefix(raise.Text, "// Raise") || !strings.HasSuffix(raise.Text, "n) }") {
		t.Errorf("got %+v", raise)
	}
}

func TestAPassThatRestsOnAFailureSaysSo(t *testing.T) {
	all, err := check.Inspect(t.Context(), []string{"testdata/store/proof.yaml"}, check.Options{})
	if err != nil {
		t.Fatal(err)
	}
	list, resting := List(all[0].Report).String(), 0
	for _, item := range all[0].Items {
		o, e := item.Entry, Outline(all[0], item)
		rests := o.Verdict == obligation.Holds && len(o.RestsOn) > 0
		if rests {
			resting++
		}
		if rests != strings.Contains(list, "holds*   "+o.ID+" ") || rests != strings.HasPrefix(e.Sheet().String(), o.ID+": holds only if others are mended") {
			t.Errorf("%s rests on %v:\n%s\n%s", o.ID, o.RestsOn, list, e.Sheet())
		}
		for _, group := range e.RestsOn {
			if group.Rule == "commutativity" && !group.Standing().Rests && group.Verdict.Passes() {
				t.Errorf("%s is told that the mover rules hold, though their invariant does not", o.ID)
			}
		}
	}
	if resting == 0 || !strings.Contains(list, "* It rests on one that does not hold") {
		t.Errorf("%d rest on a failure:\n%s", resting, list)
	}
}
