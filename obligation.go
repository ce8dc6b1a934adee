package movercheck

import (
	"slices"
	"strings"
	"testing"

	"github.com/movercheck/movercheck/internal/report"
)

// TestObligation checks a proof, and fails the test unless the obligation with the given id
// holds, along with those that it rests on, or the proof no longer has it, as when a claim
// has been dropped. It takes no notice of `expect`. The tests that `movercheck explain --test`
// writes use it.
func TestObligation(t testing.TB, options Options, proof, id string) {
	t.Helper()
	checked, err := Check(t.Context(), options, proof)
	if err != nil {
		t.Fatalf("\n%v", err)
		return
	}
	found := false
	for _, p := range checked.found.Proofs {
		for _, o := range standingFor(id, p) {
			if found = true; !o.Verdict.Passes() {
				t.Fatalf("%s is %s\n%s", o.ID, o.Verdict, o.Text())
				return
			}
			// A false invariant or mover claim can make anything hold.
			if len(o.RestsOn) > 0 {
				t.Fatalf("%s rests on %s, which does not hold\n%v", o.ID, o.RestsOn[0], checked)
				return
			}
		}
	}
	if !found {
		t.Logf("%s no longer has the obligation %s", proof, id)
	}
}

// standingFor finds an id among a proof's obligations. A layer's new name must not pass for a mend,
// nor must a proof that could not be set up in time.
func standingFor(id string, p *report.Proof) []*report.Obligation {
	layer, rest, _ := strings.Cut(id, "/")
	renamed := !slices.ContainsFunc(p.Obligations, func(o *report.Obligation) bool { return o.Layer == layer })
	return slices.DeleteFunc(slices.Clone(p.Obligations), func(o *report.Obligation) bool {
		return o.ID != id && (!renamed || o.ID != o.Layer+"/"+rest) && len(p.Scopes) > 0
	})
}
