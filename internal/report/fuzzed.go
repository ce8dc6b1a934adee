package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/obligation"
)

// Fuzzed is how the fuzz engine tested an obligation.
type Fuzzed struct {
	Seed uint64 `json:"seed"`
	Met  int64  `json:"met"` // the cases that met the premise
	// Inconclusive cases took too long, or failed in a way that other values might mend.
	Inconclusive int64    `json:"inconclusive,omitempty"`
	Widened      []string `json:"widened,omitempty"` // the types whose windows were removed
	Scope        []Range  `json:"scope,omitempty"`   // where the counterexample's scope differs from the obligation's
}

func (p *page) fuzzed(proof *Proof) {
	fuzzed := slices.DeleteFunc(slices.Clone(proof.Obligations), func(o *Obligation) bool { return o.Fuzzed == nil })
	if len(fuzzed) == 0 {
		return
	}
	var met, inconclusive int64
	var widened []string
	var thinnest *Obligation
	excluded := 0
	for _, o := range fuzzed {
		met, inconclusive, widened = met+o.Fuzzed.Met, inconclusive+o.Fuzzed.Inconclusive, append(widened, o.Fuzzed.Widened...)
		if o.Verdict == obligation.Holds && o.Fuzzed.Met == 0 {
			excluded++
		}
		// One that looks for a witness stops at the first.
		if o.Verdict == obligation.Tested && o.Rule != "vacuity" && o.Witness == nil && (thinnest == nil || o.Fuzzed.Met < thinnest.Fuzzed.Met) {
			thinnest = o
		}
	}
	items := []string{fmt.Sprintf("seed %d", fuzzed[0].Fuzzed.Seed), plural(met, "case") + " met the premise"}
	if thinnest != nil {
		items = append(items, fmt.Sprintf("fewest for %s: %s", thinnest.ID, grouped(thinnest.Fuzzed.Met)))
	}
	if inconclusive > 0 {
		items = append(items, grouped(inconclusive)+" inconclusive")
	}
	if excluded > 0 {
		items = append(items, plural(excluded, "premise")+" that nothing in the scope can meet")
	}
	if slices.Sort(widened); len(widened) > 0 {
		items = append(items, "no window on "+strings.Join(slices.Compact(widened), ", "))
	}
	p.list("  fuzzed", items)
	for _, o := range fuzzed {
		if o.Fuzzed.Scope != nil {
			items = []string{o.ID + " fails outside the scope"}
			for _, r := range o.Fuzzed.Scope {
				items = append(items, r.Type+": "+r.Values)
			}
			p.list("  wider", items)
		}
	}
}
