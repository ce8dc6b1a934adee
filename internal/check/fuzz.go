package check

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/movercheck/movercheck/internal/engine"
	"github.com/movercheck/movercheck/internal/fuzz"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
	"github.com/movercheck/movercheck/internal/report"
)

// The budget of each obligation unless the options give one. A proof has few searches, and their faults are rarer.
const (
	DefaultFuzzCases = 1000
	DefaultFuzzWalks = 4000
)

// wantedCases is the least budget of a local obligation that wants a witness. It ends as soon as it has one.
const wantedCases = 8000

// FuzzOptions vary the fuzz engine.
type FuzzOptions struct {
	Seed    uint64
	Cases   int64         // for each obligation; if 0, as many as fit in Time, or else the default
	Time    time.Duration // for each obligation; if 0, there is no limit
	Windows bool          // keep all values inside the windows
}

// fuzz spends an obligation's budget, or the share of it that falls to a part.
func (p *pool) fuzz(t *task) (finding, error) {
	o := p.options.Fuzz
	options := fuzz.Options{
		Seed: o.Seed, Name: t.entry.ID, Cases: o.Cases, Time: o.Time, Windows: o.Windows, Kept: kept(t.proof),
		Stream: t.part.index, Streams: t.part.count, Progress: p.budget.CountCases,
	}
	if o.Time == 0 && o.Cases == 0 {
		if options.Cases = DefaultFuzzCases; t.Search != nil {
			options.Cases = DefaultFuzzWalks
		}
	}
	if t.Wanted && t.Local != nil && o.Time == 0 {
		options.Cases = max(options.Cases, wantedCases)
	}
	result := fuzz.Decide(p.ctx, &t.Obligation, options)
	fuzzed := &report.Fuzzed{Seed: o.Seed, Met: result.Met, Inconclusive: result.Inconclusive, Widened: each(result.Widened, typeName)}
	tested := &t.Obligation
	if result.Scope != nil {
		fuzzed.Scope = differences(result.Scope, worldOf(tested).Scope)
		tested = new(t.In(result.Scope))
	}
	found, err := replayed(fuzzEngine, tested, result.Result)
	found.fuzzed, found.hint = fuzzed, "Raise --timeout, or lower --fuzz-cases or --fuzz-time."
	switch {
	case found.Verdict != obligation.Tested:
	case t.Wanted:
		return p.unwitnessed(t, found)
	case result.Met == 0:
		return p.unmet(t, found)
	}
	return found, err
}

// kept is the types whose scope means more than which values to try. No obligation alone tells them: a quorum's size, for one, is a number by then.
func kept(proof *program.Proof) map[*ir.Type]bool {
	types, windows := map[*ir.Type]bool{}, proof.Windows()
	for t := range proof.Real.Scope {
		types[t] = !windows[t] && t != ir.SeqLength
	}
	return types
}

func typeName(t *ir.Type) string { return t.Name }

// differences lists the types that a scope gives other values than the proof's does.
func differences(scope, own ir.Scope) (ranges []report.Range) {
	for _, t := range slices.SortedFunc(maps.Keys(scope), func(a, b *ir.Type) int { return cmp.Compare(a.Name, b.Name) }) {
		if values := scope[t].Format(t); values != own[t].Format(t) {
			ranges = append(ranges, report.Range{Type: t.Name, Values: values})
		}
	}
	return ranges
}

// unwitnessed settles an obligation that wants a witness and has none. Only
// the exhaustive engine can show that no run is one, and it is asked if the search is small.
func (p *pool) unwitnessed(t *task, found finding) (finding, error) {
	if t.Search != nil {
		small := *t.Search
		small.MaxStates = followUpStates
		if result := engine.DecideSearch(p.budget, &small); result.Verdict != obligation.Undecided {
			return replayed(engine.Name, &t.Obligation, result)
		}
	}
	found.Verdict, found.Reason = obligation.Undecided, fmt.Sprintf("no random case of %d shows that %s", found.Cases, t.Claim)
	found.hint = "Raise --fuzz-cases, or use the exhaustive engine."
	return found, nil
}

// unmet settles an obligation whose premise no case has met. That is as it should be for two calls whose gates exclude
// each other, so if the exhaustive engine shows that no case in the scope can meet it, that engine's verdict stands.
func (p *pool) unmet(t *task, found finding) (finding, error) {
	if t.Local != nil && engine.DecideLocal(p.budget, fuzz.Unmet(t.Local)).Verdict == obligation.Holds {
		exhausted, err := p.exhaust(t)
		exhausted.fuzzed, exhausted.Cases = found.fuzzed, found.Cases
		return exhausted, err
	}
	found.Verdict, found.Reason = obligation.Undecided, "none of the random cases met the premise"
	found.hint = "Raise --fuzz-cases, or use another engine."
	if found.fuzzed.Inconclusive > 0 {
		found.Reason += " and came to an answer"
		found.hint = "Some took too long, or failed in a way that other values might mend. Use another engine."
	}
	return found, nil
}
