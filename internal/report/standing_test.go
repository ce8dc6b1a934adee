package report_test

import (
	"strings"
	"testing"

	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/report"
)

func TestASummaryWithoutReductionSaysWhatWasSearched(t *testing.T) {
	swept := proofWith(nil, obligation.Holds, obligation.Refuted)
	swept.Obligations[0].Claim = "no gate fails"
	swept.Obligations[1].ID, swept.Obligations[1].Sweep = "a@N=3", "N=3"
	fuzzed := proofWith(nil, obligation.Tested)
	fuzzed.Obligations[0].Fuzzed = &report.Fuzzed{}
	for want, proof := range map[string]*report.Proof{
		"searched        every interleaving": proofWith(nil, obligation.Holds),
		"searched        interleavings":      proofWith(nil, obligation.Undecided),
		"searched        random":             fuzzed,
		"refuted         no gate fails":      swept,
	} {
		if text := (&report.Report{Proofs: []*report.Proof{proof}}).Text(); !strings.Contains(text, want) {
			t.Errorf("want %q in:\n%s", want, text)
		}
	}
}
