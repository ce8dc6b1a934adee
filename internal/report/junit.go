package report

import (
	"encoding/xml"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/movercheck/movercheck/internal/obligation"
)

// JUnit XML has no one specification. These elements meet both Apache Ant's
// schema, which requires the most, and that of Jenkins's xUnit plugin.
type (
	junitSuites struct {
		XMLName xml.Name     `xml:"testsuites"`
		Suites  []junitSuite `xml:"testsuite"`
	}
	junitSuite struct {
		Name       string          `xml:"name,attr"`
		Package    string          `xml:"package,attr"`
		ID         int             `xml:"id,attr"`
		Tests      int             `xml:"tests,attr"`
		Failures   int             `xml:"failures,attr"`
		Errors     int             `xml:"errors,attr"`
		Skipped    int             `xml:"skipped,attr"`
		Time       string          `xml:"time,attr"`
		Timestamp  string          `xml:"timestamp,attr"`
		Hostname   string          `xml:"hostname,attr"`
		Properties []junitProperty `xml:"properties>property"`
		Cases      []junitCase     `xml:"testcase"`
		Out        string          `xml:"system-out"`
		Err        string          `xml:"system-err"`
	}
	junitProperty struct {
		Name  string `xml:"name,attr"`
		Value string `xml:"value,attr"`
	}
	junitCase struct {
		Name    string      `xml:"name,attr"`
		Class   string      `xml:"classname,attr"`
		Time    int         `xml:"time,attr"` // required, but a report times only whole proofs
		Failure *junitFault `xml:"failure"`
		Error   *junitFault `xml:"error"`
		Skipped *junitFault `xml:"skipped"`
	}
	junitFault struct {
		Message string `xml:"message,attr"`
		Type    string `xml:"type,attr"`
		Details string `xml:",chardata"`
	}
)

// WriteJUnit writes a test suite for each proof, and a test case for each
// obligation. A refuted one is a failure, and an undecided one an error. What
// the check has not shown, though that is no failure of its own, is skipped.
func (r *Report) WriteJUnit(w io.Writer) error {
	var all junitSuites
	now := time.Now().UTC().Format("2006-01-02T15:04:05")
	for i, proof := range r.Proofs {
		suite := proof.junit()
		suite.ID, suite.Timestamp = i, now
		all.Suites = append(all.Suites, suite)
	}
	// The encoder puts U+FFFD for each character that XML cannot hold.
	text, err := xml.MarshalIndent(all, "", "  ")
	if err == nil {
		_, err = io.WriteString(w, xml.Header+string(text)+"\n")
	}
	return err
}

func (p *Proof) junit() junitSuite {
	suite := junitSuite{
		Name: p.File, Package: "movercheck", Hostname: "localhost", Time: strconv.FormatFloat(p.Seconds, 'f', 3, 64),
		Properties: []junitProperty{{"verdict", string(p.Verdict)}},
		Out:        (&Report{Proofs: []*Proof{p}}).Text(),
	}
	for _, f := range p.findings() {
		test := junitCase{Name: f.ID, Class: p.File}
		if f.Part > 0 {
			test.Name += " part " + strconv.Itoa(f.Part)
		}
		switch refuted := f.Verdict == obligation.Refuted; {
		case StandingOf(f.Obligation).Rests:
			test.Skipped = &junitFault{Message: "this rests on " + f.RestsOn[0] + ", which does not hold", Type: f.Rule}
			suite.Skipped++
		case f.Verdict == obligation.Holds:
		case f.Verdict == obligation.Tested:
			test.Name += " (tested, not proved)"
		case refuted && f.excused && p.Shard == nil:
			test.Name += " (refuted as expected)"
		case f.excused:
			test.Skipped = f.junit()
			suite.Skipped++
		case refuted:
			test.Failure = f.junit()
			suite.Failures++
		default:
			test.Error = f.junit()
			suite.Errors++
		}
		suite.Cases = append(suite.Cases, test)
	}
	skip := func(name, why string) {
		suite.Cases = append(suite.Cases, junitCase{Name: name, Class: p.File, Skipped: &junitFault{Message: why, Type: "unchecked"}})
		suite.Skipped++
	}
	for _, claim := range p.Unchecked {
		skip("unchecked/"+claim.Kind, "claimed, but not checked: "+strings.Join(claim.Items, "; "))
	}
	if p.Shard != nil {
		suite.Name += " (" + p.Shard.String() + ")"
		skip("the other shards", p.Conclusion())
	}
	suite.Tests = len(suite.Cases)
	return suite
}

func (f finding) junit() *junitFault {
	return &junitFault{Message: f.summary(), Type: f.Rule, Details: f.details()}
}
