package check_test

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/report"
)

// TestRules checks the archives in testdata/rules. Each has one model.go and
// some proofs, which say what they want in comments:
//
//	# want verdict refuted
//	# want refuted commutativity/Put/Take
//
// The word after "want" is a kind of fact; factsOf lists them. The lines of one
// kind must be exactly the report's, in any order, and "none" stands for no
// line. The kinds verdict, refuted and undecided are always compared, and the
// others where the proof mentions them. Ids leave out a leading "layer1/".
//
// A proof that holds is also searched with NoReduce, and must hold there too.
// Any other can ask for that search with "# want unreduced VERDICT".
func TestRules(t *testing.T) {
	archives, err := filepath.Glob("testdata/rules/*.txtar")
	if err != nil || len(archives) == 0 {
		t.Fatalf("no cases: %v", err)
	}
	for _, archive := range archives {
		t.Run(strings.TrimSuffix(filepath.Base(archive), ".txtar"), func(t *testing.T) {
			t.Parallel()
			// One run for all the proofs, since each run starts the go command.
			paths := extract(t, archive)
			proofs := run(t, paths, check.Options{}).Proofs
			searched := searchUnreduced(t, proofs)
			for _, proof := range proofs {
				t.Run(strings.TrimSuffix(filepath.Base(proof.File), ".yaml"), func(t *testing.T) {
					checkProof(t, proof, searched[proof.File])
				})
			}
		})
	}
}

func TestReportIsTheSameOnAnyNumberOfCores(t *testing.T) {
	for _, name := range []string{"commutativity", "contract", "linearizability", "liveness", "safety"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			paths := extract(t, "testdata/rules/"+name+".txtar")
			wantSameReport(t, run(t, paths, check.Options{Cores: 4}), run(t, paths, check.Options{Cores: 1}))
		})
	}
}

func wantSameReport(t *testing.T, gotReport, wantReport *report.Report) {
	t.Helper()
	got, want := timeless(t, gotReport), timeless(t, wantReport)
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			t.Fatalf("line %d has %s, want %s, after\n%s", i+1, got[i], want[i], strings.Join(got[max(i-20, 0):i], "\n"))
		}
	}
}

// timeless is the lines of the report as JSON and as text, with every time zero and no mention of the cache.
func timeless(t *testing.T, r *report.Report) []string {
	t.Helper()
	for _, proof := range r.Proofs {
		proof.Seconds = 0
		for _, o := range proof.Obligations {
			o.Cached = false
		}
	}
	var text strings.Builder
	if err := r.WriteJSON(&text); err != nil {
		t.Fatal(err)
	}
	return slices.DeleteFunc(strings.Split(text.String()+r.Text(), "\n"), func(line string) bool { return strings.Contains(line, `"cached"`) })
}

// extract writes an archive out as a module and lists its proofs. It adds their
// version and model, at the end so that lines keep their numbers.
func extract(t *testing.T, path string) (proofs []string) {
	t.Helper()
	archive, err := txtar.ParseFile(path)
	if err != nil {
		t.Fatal(err)
	}
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	const module = "github.com/movercheck/movercheck"
	goMod := fmt.Appendf(nil, "module example.com/model\ngo 1.26.0\nrequire %s v0.0.0\nreplace %[1]s => %q\n", module, root)
	dir := t.TempDir()
	for _, file := range append(archive.Files, txtar.File{Name: "go.mod", Data: goMod}) {
		name := filepath.Join(dir, file.Name)
		if filepath.Ext(name) == ".yaml" {
			if slices.Contains(proofs, name) {
				t.Fatalf("two proofs are named %s", file.Name)
			}
			proofs, file.Data = append(proofs, name), append(bytes.Clone(file.Data), "version: 1\nmodel: .\n"...)
		}
		if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o700), os.WriteFile(name, file.Data, 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	return proofs
}

func run(t *testing.T, paths []string, options check.Options) *report.Report {
	t.Helper()
	r, err := check.Run(t.Context(), paths, options)
	if err != nil {
		t.Fatal(err)
	}
	if len(r.Proofs) != len(paths) {
		t.Fatalf("the report has %d proofs, want %d", len(r.Proofs), len(paths))
	}
	return r
}

func searchUnreduced(t *testing.T, proofs []*report.Proof) map[string]*report.Proof {
	t.Helper()
	var paths []string
	for _, proof := range proofs {
		if _, asks := wantedBy(t, proof)["unreduced"]; asks {
			paths = append(paths, proof.File)
		}
	}
	searched := map[string]*report.Proof{}
	for _, proof := range run(t, paths, check.Options{NoReduce: true}).Proofs {
		searched[proof.File] = proof
	}
	return searched
}

// facts is lines of text by their kind.
type facts map[string][]string

func (f facts) add(kind string, words ...any) {
	line := strings.TrimSpace(fmt.Sprintln(words...))
	f[kind] = append(f[kind], strings.ReplaceAll(line, "layer1/", ""))
}

func wantedBy(t *testing.T, proof *report.Proof) facts {
	t.Helper()
	text, err := os.ReadFile(proof.File)
	if err != nil {
		t.Fatal(err)
	}
	want := facts{"verdict": nil, "refuted": nil, "undecided": nil}
	for line := range strings.Lines(string(text)) {
		if rest, ok := strings.CutPrefix(strings.TrimSpace(line), "# want "); ok {
			if kind, fact, _ := strings.Cut(rest, " "); fact == "none" {
				want[kind] = nil
			} else {
				want.add(kind, fact)
			}
		}
	}
	if proof.Verdict == obligation.Holds {
		want["unreduced"] = []string{string(obligation.Holds)}
	}
	return want
}

func factsOf(proof, unreduced *report.Proof) facts {
	f := facts{
		"verdict":    nil, // the proof's
		"refuted":    nil, // ID
		"undecided":  nil, // ID
		"fails":      nil, // what goes wrong at the end of a counterexample
		"calls":      nil, // the labels and names on a path through a procedure
		"states":     nil, // ID COUNT
		"cuts":       nil, // ID COUNT
		"rests":      nil, // ID on IDS
		"assumes":    nil, // ENTRY CONDITION
		"outcome":    nil, // the verdict, given what the proof expects
		"missing":    nil, // an entry of expect
		"unexpected": nil, // ID
		"follow-up":  nil, // VERDICT, then "partly" or the id of the search that fails
		"unreduced":  nil, // the verdict with NoReduce
		"static":     nil, // the id of a commutativity obligation that the text settles
		"for-ever":   nil, // the calls in a lasso's cycle, or "stop"
		"witness":    nil, // the calls in the run that shows a sometimes claim
		"weakest":    nil, // the weakest delivery under which a replicated type is right
		"broken":     nil, // the next weaker delivery, and the rule that it breaks
		"caveat":     nil, // "cut", or the local rule that is refuted under the weakest delivery
		"mailbox":    nil, // its slots
		"unchecked":  nil, // KIND ITEMS of the claims that a run without reduction leaves out
		"reason":     nil, // why an obligation is undecided
		"mentions":   nil, // a key of the proof file that a refutation's hint offers
		"waits":      nil, // a call that a counterexample shows waiting
	}
	f.add("verdict", proof.Verdict)
	f.add("outcome", proof.Outcome())
	for _, o := range proof.Obligations {
		f.addObligation(o)
	}
	for _, a := range proof.Assumptions {
		f.add("assumes", a.Entry, a.Condition)
	}
	if e := proof.Expectation; e != nil {
		for _, text := range e.Missing {
			f.add("missing", text)
		}
		for _, id := range e.Unexpected {
			f.add("unexpected", id)
		}
	}
	switch answer := proof.FollowUp; {
	case answer == nil:
	case answer.Failure != nil:
		f.add("follow-up", answer.Verdict, answer.Failure.ID)
	case answer.Partial:
		f.add("follow-up", answer.Verdict, "partly")
	default:
		f.add("follow-up", answer.Verdict)
	}
	if proof.Replicated != nil {
		f.addReplicated(proof.Replicated)
	}
	for _, claim := range proof.Unchecked {
		f.add("unchecked", claim.Kind, strings.Join(claim.Items, "; "))
	}
	if unreduced != nil {
		f.add("unreduced", unreduced.Verdict)
	}
	return f
}

func (f facts) addReplicated(r *report.Replicated) {
	if r.Weakest != "" {
		f.add("weakest", r.Weakest)
	}
	if r.Failure != nil {
		f.add("broken", r.Broken, r.Failure.Rule)
	}
	if r.Cut {
		f.add("caveat", "cut")
	}
	if r.LocalRule != "" {
		f.add("caveat", r.LocalRule)
	}
	if r.Mailbox != nil {
		f.add("mailbox", *r.Mailbox)
	}
}

func (f facts) addObligation(o *report.Obligation) {
	if o.Verdict == obligation.Undecided {
		f.add("reason", o.Message)
	}
	if o.Verdict != obligation.Holds {
		f.add(string(o.Verdict), o.ID)
	}
	if o.States != nil {
		f.add("states", o.ID, *o.States)
	}
	if o.Cuts > 0 {
		f.add("cuts", o.ID, o.Cuts)
	}
	if len(o.RestsOn) > 0 {
		f.add("rests", o.ID, "on", strings.Join(o.RestsOn, " "))
	}
	if o.Rule == "commutativity" && o.Engine == "static" {
		f.add("static", o.ID)
	}
	if o.Witness != nil {
		f.add("witness", actionsIn(o.Witness.Steps, "start"))
	}
	c := o.Counterexample
	if c == nil {
		return
	}
	if i := slices.IndexFunc(c.Steps, func(s report.Step) bool { return s.Kind == report.Repeats }); i >= 0 {
		f.add("for-ever", actionsIn(c.Steps[i:], "stop"))
	}
	if c.Failure != nil {
		f.add("fails", c.Failure.Text)
	}
	if strings.Contains(o.Hint, "`give-up: false`") {
		f.add("mentions", "give-up")
	}
	for _, step := range c.Steps {
		if step.Kind == report.Waits {
			f.add("waits", step.Call)
		}
	}
	var calls []string
	for _, call := range c.Calls {
		calls = append(calls, strings.TrimPrefix(call.Label+":"+call.Name, ":"))
	}
	if len(calls) > 0 {
		f.add("calls", strings.Join(calls, " "))
	}
}

func actionsIn(steps []report.Step, ifNone string) string {
	var calls []string
	for _, step := range steps {
		if step.Kind == report.Acts {
			calls = append(calls, step.Call)
		}
	}
	return cmp.Or(strings.Join(calls, " "), ifNone)
}

func checkProof(t *testing.T, proof, unreduced *report.Proof) {
	want, got := wantedBy(t, proof), factsOf(proof, unreduced)
	for _, kind := range slices.Sorted(maps.Keys(want)) {
		lines, known := got[kind]
		if !known {
			t.Errorf("%q is no kind of fact", kind)
		}
		slices.Sort(lines)
		slices.Sort(want[kind])
		if !slices.Equal(lines, want[kind]) {
			t.Errorf("%s:\n got %q\nwant %q", kind, lines, want[kind])
		}
	}
	shown := report.Report{Proofs: []*report.Proof{proof}}
	if unreduced != nil {
		shown.Proofs = append(shown.Proofs, unreduced)
	}
	for _, p := range shown.Proofs {
		checkEvidence(t, p)
	}
	// Writing the text even for a pass shows that every counterexample can be written.
	if text := shown.Text(); t.Failed() {
		t.Log("\n" + text)
	}
}

// checkEvidence wants a counterexample with each refutation and nowhere else, and a reason for all that does not hold.
func checkEvidence(t *testing.T, proof *report.Proof) {
	all := proof.Obligations
	if proof.FollowUp != nil && proof.FollowUp.Failure != nil {
		all = append(slices.Clip(all), proof.FollowUp.Failure)
	}
	if proof.Replicated != nil && proof.Replicated.Failure != nil {
		all = append(slices.Clip(all), proof.Replicated.Failure)
	}
	for _, o := range all {
		c := o.Counterexample
		shows := c != nil && (len(c.Calls)+len(c.From)+len(c.Steps) > 0 || c.Attempt != nil || c.Failure != nil)
		if shows != (o.Verdict == obligation.Refuted) {
			t.Errorf("%s is %s, and its counterexample is %+v", o.ID, o.Verdict, c)
		}
		if (o.Message == "") != (o.Verdict == obligation.Holds) || o.Position.Line == 0 {
			t.Errorf("%s is %s at %s, with the message %q", o.ID, o.Verdict, o.Position, o.Message)
		}
	}
}
