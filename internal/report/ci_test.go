package report_test

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/report"
)

type sarifLocation struct {
	Message          struct{ Text string }
	PhysicalLocation struct {
		ArtifactLocation struct{ URI, URIBaseID string }
		Region           struct{ StartLine, StartColumn int }
	}
}

func (l sarifLocation) String() string {
	p := l.PhysicalLocation
	return strings.TrimSpace(fmt.Sprintf("%s %s:%d:%d %s", p.ArtifactLocation.URIBaseID, p.ArtifactLocation.URI, p.Region.StartLine, p.Region.StartColumn, l.Message.Text))
}

type sarifRun struct {
	Tool struct {
		Driver struct{ Rules []struct{ ID string } }
	}
	OriginalURIBaseIDs map[string]struct{ URI string }
	Invocations        []struct {
		ToolExecutionNotifications []struct{ Message struct{ Text string } }
	}
	Results []struct {
		RuleID, Kind, Level         string
		RuleIndex                   int
		Message                     struct{ Text, Markdown string }
		Locations, RelatedLocations []sarifLocation
		CodeFlows                   []struct {
			Message     struct{ Text string }
			ThreadFlows []struct {
				Locations []struct {
					ExecutionOrder int
					Location       sarifLocation
				}
			}
		}
	}
}

func sarifOf(t *testing.T, proofs ...*report.Proof) sarifRun {
	t.Helper()
	var text bytes.Buffer
	if err := (&report.Report{Proofs: proofs}).WriteSARIF(&text); err != nil {
		t.Fatal(err)
	}
	var log struct{ Runs []sarifRun }
	decode(t, text.Bytes(), &log)
	if log.Runs[0].Results == nil {
		t.Error("without results, a log says that the tool did not run")
	}
	return log.Runs[0]
}

type junitFault struct {
	Message string `xml:"message,attr"`
	Details string `xml:",chardata"`
}

type junitSuite struct {
	Tests    int `xml:"tests,attr"`
	Failures int `xml:"failures,attr"`
	Errors   int `xml:"errors,attr"`
	Skipped  int `xml:"skipped,attr"`
	Cases    []struct {
		Name    string      `xml:"name,attr"`
		Failure *junitFault `xml:"failure"`
		Error   *junitFault `xml:"error"`
		Skipped *junitFault `xml:"skipped"`
	} `xml:"testcase"`
}

func junitOf(t *testing.T, proof *report.Proof) junitSuite {
	t.Helper()
	var text bytes.Buffer
	if err := (&report.Report{Proofs: []*report.Proof{proof}}).WriteJUnit(&text); err != nil {
		t.Fatal(err)
	}
	var all struct {
		Suite junitSuite `xml:"testsuite"`
	}
	if err := xml.Unmarshal(text.Bytes(), &all); err != nil {
		t.Fatal(err)
	}
	return all.Suite
}

// proofWith has an obligation of each verdict, named a, b and so on.
func proofWith(expectation *report.Expectation, verdicts ...obligation.Verdict) *report.Proof {
	proof := &report.Proof{File: "p.yaml", Verdict: obligation.Holds, Expectation: expectation}
	for i, verdict := range verdicts {
		name := string(rune('a' + i))
		o := &report.Obligation{ID: name, Rule: name, Verdict: verdict, Message: "why", Position: diag.Pos{File: "m.go", Line: i + 1}}
		if verdict == obligation.Refuted {
			o.Counterexample = &report.Counterexample{}
		}
		proof.Obligations, proof.Verdict = append(proof.Obligations, o), obligation.Worse(proof.Verdict, verdict)
	}
	return proof
}

func TestCIFormatsFailJustWhenTheCommandDoes(t *testing.T) {
	const holds, tested, undecided, refuted = obligation.Holds, obligation.Tested, obligation.Undecided, obligation.Refuted
	met := &report.Expectation{Expected: []string{"a"}}
	missed := &report.Expectation{Expected: []string{"a"}, Missing: []string{"a"}}
	exceeded := &report.Expectation{Expected: []string{"a"}, Unexpected: []string{"b"}}
	share := func(proof *report.Proof, expect ...string) *report.Proof {
		proof.Shard, proof.Obligations[0].Part = &report.Shard{Index: 1, Count: 2, Expect: expect}, 3
		return proof
	}
	partial := proofWith(met, refuted)
	partial.MissingShards = []int{2}
	resting := proofWith(nil, refuted, holds, tested)
	resting.Obligations[1].RestsOn, resting.Obligations[2].RestsOn = []string{"a"}, []string{"a"}
	unreduced := proofWith(nil, holds)
	unreduced.Unchecked = []report.Claim{{Kind: "movers", Items: []string{"A: right"}}}
	for _, test := range []struct {
		proof                 *report.Proof
		verdict, sarif, junit string
	}{
		{proofWith(nil, holds), "holds", "", "a"},
		{proofWith(nil, holds, tested), "tested, not proved", "", "a, b (tested, not proved)"},
		{proofWith(nil, undecided, holds), "undecided", "a open none", "a error, b"},
		{proofWith(nil, undecided, refuted, refuted), "refuted", "a open none, b fail error, c fail error", "a error, b failure, c failure"},
		{proofWith(met, refuted, undecided), "refuted by a, as expected", "", "a (refuted as expected), b skipped"},
		{proofWith(missed, holds), "holds, but it was expected to be refuted by a", "expect fail error", "a, expect failure"},
		{proofWith(missed, undecided), "undecided, but it was expected to be refuted by a", "a open none", "a error"},
		{proofWith(exceeded, refuted, refuted), "refuted, but `expect` does not name b", "b fail error", "a (refuted as expected), b failure"},
		{share(proofWith(nil, holds, refuted)), "shard 1 of 2; the verdict comes from the merge", "b fail error", "a part 3, b failure, the other shards skipped"},
		{share(proofWith(nil, holds, refuted), "b"), "shard 1 of 2; the verdict comes from the merge", "", "a part 3, b skipped, the other shards skipped"},
		{resting, "refuted", "a fail error", "a failure, b skipped, c skipped"},
		{unreduced, "holds; claimed, but not checked: movers", "", "a, unchecked/movers skipped"},
		{partial, "undecided; the merge lacks 1 shard: 2", "expect open none", "a (refuted as expected), expect error"},
	} {
		t.Run(test.verdict, func(t *testing.T) {
			var results, cases []string
			run := sarifOf(t, test.proof)
			for _, r := range run.Results {
				results = append(results, r.RuleID+" "+r.Kind+" "+r.Level)
				if indexed := run.Tool.Driver.Rules[r.RuleIndex].ID; indexed != r.RuleID {
					t.Errorf("a result of %s has the index of %s", r.RuleID, indexed)
				}
			}
			wantText(t, strings.Join(results, ", "), test.sarif)
			wantText(t, run.Invocations[0].ToolExecutionNotifications[0].Message.Text, "p.yaml: "+test.verdict)

			suite := junitOf(t, test.proof)
			for _, c := range suite.Cases {
				for kind, fault := range map[string]*junitFault{" failure": c.Failure, " error": c.Error, " skipped": c.Skipped} {
					if fault != nil {
						c.Name += kind
					}
				}
				cases = append(cases, c.Name)
			}
			wantText(t, strings.Join(cases, ", "), test.junit)
			wantText(t, fmt.Sprint(suite.Tests, suite.Failures, suite.Errors, suite.Skipped),
				fmt.Sprint(len(cases), strings.Count(test.junit, "failure"), strings.Count(test.junit, "error"), strings.Count(test.junit, "skipped")))

			if passes := test.proof.Outcome().Passes(); passes != (len(results) == 0) || passes != (suite.Failures+suite.Errors == 0) {
				t.Errorf("the outcome is %s", test.proof.Outcome())
			}
		})
	}
}

func wantText(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestSARIFLocations(t *testing.T) {
	outside := t.TempDir()
	root := filepath.Join(outside, "my repo")
	model := filepath.Join(root, "größe #1", "m.go")
	for _, dir := range []string{filepath.Join(root, ".git"), filepath.Join(root, "proofs"), filepath.Dir(model)} {
		if err := os.MkdirAll(dir, 0o750); err != nil {
			t.Fatal(err)
		}
	}
	if err := os.WriteFile(model, []byte("package m\n\t/* é𝄞 */ x\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Chdir(filepath.Join(root, "proofs"))
	for pos, want := range map[diag.Pos]string{
		{File: model, Line: 2, Column: 15}:        "SRCROOT gr%C3%B6%C3%9Fe%20%231/m.go:2:11",
		{File: "50%.yaml", Line: 3, Column: 15}:   "SRCROOT proofs/50%25.yaml:3:15",
		{File: "../a:b.yaml"}:                     "SRCROOT a%3Ab.yaml:1:1",
		{File: "gone.go", Line: 9, Column: 4}:     "SRCROOT proofs/gone.go:9:4",
		{}:                                        "SRCROOT proofs/p.yaml:1:1",
		{File: "../../far away.yaml", Column: 12}: "file://" + (&url.URL{Path: outside}).EscapedPath() + "/far%20away.yaml:1:12",
	} {
		proof := proofWith(nil, obligation.Refuted)
		proof.Obligations[0].Position = pos
		run := sarifOf(t, proof)
		wantText(t, run.Results[0].Locations[0].String(), want)
		if base := run.OriginalURIBaseIDs["SRCROOT"].URI; !strings.HasPrefix(base, "file:///") || !strings.HasSuffix(base, "/my%20repo/") {
			t.Errorf("the base is %s", base)
		}
	}
}

func TestSARIFCodeFlows(t *testing.T) {
	t.Chdir(t.TempDir())
	line := func(n int) diag.Pos { return diag.Pos{File: "m.go", Line: n} }
	proof := proofWith(nil, obligation.Refuted)
	proof.Obligations[0].Counterexample = &report.Counterexample{
		Calls: []report.LabelledCall{{Label: "N", Name: "Read", Position: line(7)}},
		From:  []report.Cell{{Name: "X", Value: "{0}"}, {Name: "Y", Value: "1"}},
		Steps: []report.Step{
			{Kind: report.Acts, Client: "A", Call: "Read()", Results: "0", Position: line(3)},
			{Kind: report.Calls, Client: "B", Call: "Put()"},
			{Kind: report.Acts, Client: "A", Call: "Write()", Fails: true, Position: line(4)},
		},
		Attempt: &report.Attempt{Title: "the other order", Steps: []report.Step{{Kind: report.Waits, Call: "Lock()", Position: line(5)}}},
		Failure: &report.Failure{Text: "the gate", Position: line(6)},
	}
	result := sarifOf(t, proof).Results[0]
	var got []string
	for _, flow := range result.CodeFlows {
		got = append(got, flow.Message.Text)
		for i, thread := range flow.ThreadFlows {
			for _, step := range thread.Locations {
				got = append(got, fmt.Sprint(i, step.ExecutionOrder, step.Location))
			}
		}
	}
	wantText(t, strings.Join(got, "\n"), `a path through the procedure
0 1 SRCROOT m.go:7:1 1. N Read
a run from X = {{0}}, Y = 1
0 1 SRCROOT m.go:3:1 1. A Read() returns 0
0 3 SRCROOT m.go:4:1 3. A Write() fails
0 4 SRCROOT m.go:6:1 4. A fails: the gate
1 2 SRCROOT m.go:1:1 2. B calls Put()
the other order from X = {{0}}, Y = 1
0 1 SRCROOT m.go:5:1 1. Lock() waits here`)
	wantText(t, fmt.Sprint(result.RelatedLocations), "[SRCROOT m.go:6:1 fails: the gate]")
}

func TestSARIFSaysIfTheProtocolIsWrong(t *testing.T) {
	const wrong = "The protocol is wrong, and not only its proof: a write is lost."
	proof := proofWith(nil, obligation.Refuted)
	for _, proof.FollowUp = range []*report.FollowUp{
		{Verdict: obligation.Holds}, {Verdict: obligation.Refuted, Failure: &report.Obligation{Message: "a write is lost"}},
	} {
		message := sarifOf(t, proof).Results[0].Message
		for _, text := range []string{message.Text, message.Markdown} {
			if strings.Contains(text, wrong) != (proof.FollowUp.Failure != nil) {
				t.Errorf("the search of the real actions says %s, and the message is:\n%s", proof.FollowUp.Verdict, text)
			}
		}
	}
}

func TestModelTextStaysTextInCIFormats(t *testing.T) {
	proof := proofWith(nil, obligation.Refuted)
	proof.Obligations[0].Message = "<b>&]]> {0} [a](b) \x00\x1b\uFFFE\xff\n```"

	message := sarifOf(t, proof).Results[0].Message
	if want := `<b>&\]\]> {{0}} \[a\](b)`; !strings.HasPrefix(message.Text, want) {
		t.Errorf("got %s, want it to start with %s", message.Text, want)
	}
	if slices.ContainsFunc(strings.Split(message.Markdown, "\n"), func(line string) bool { return !strings.HasPrefix(line, "    ") }) {
		t.Errorf("this is more than one code block:\n%s", message.Markdown)
	}

	failure := junitOf(t, proof).Cases[0].Failure
	wantText(t, failure.Message, "<b>&]]> {0} [a](b) \uFFFD\uFFFD\uFFFD\uFFFD\n```")
	if want := `m.go:1:1: <b>&]]> {0} [a](b) \x00\x1b`; !strings.HasPrefix(failure.Details, want) {
		t.Errorf("got %s, want it to start with %s", failure.Details, want)
	}
}
