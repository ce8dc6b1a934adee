package report

import (
	"regexp"
	"strings"
	"testing"

	"github.com/movercheck/movercheck/internal/obligation"
)

func TestColourAddsOnlyItsOwnEscapes(t *testing.T) {
	const steering = "\x1b[2J\u009b31m"
	refuted := &Obligation{Verdict: obligation.Refuted, Message: steering, Counterexample: &Counterexample{Failure: &Failure{Text: steering}}}
	sheet := (&Report{Proofs: []*Proof{{File: "refuted.yaml", Verdict: obligation.Refuted, Obligations: []*Obligation{refuted}}}}).Sheet()
	plain, coloured := sheet.String(), sheet.Coloured()
	if stripped := regexp.MustCompile("\x1b\\[[0-9;]+m").ReplaceAllString(coloured, ""); stripped != plain || strings.ContainsAny(plain, "\x1b\u009b") {
		t.Errorf("got %q\nand %q", plain, coloured)
	}
	if !strings.Contains(coloured, "refuted.yaml: \x1b[1;31mrefuted\x1b[0m\n") {
		t.Errorf("the verdict has no colour: %q", coloured)
	}
}
