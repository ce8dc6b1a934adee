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
	"github.com/movercheck/movercheck/internal/report"
)

// DefaultFuzzCases is the budget of each obligation unless the options give one.
const DefaultFuzzCases = 2000

// wantedShare multiplies the cases of a search for a witness, which ends as soon as it has one.
const wantedShare = 8

// FuzzOptions vary the fuzz engine.
type FuzzOptions struct {
	Seed    uint64
	Cases   int64         // for each obligation; if 0, as many as fit in Time, or else the default
	Time    time.Duration // for each obligation; if 0, there is no limit
	Windows bool          // keep all values inside the windows
}

func (p *pool) fuzz(t *task) (finding, error) {
	found, err := p.fuzzStream(t, 0, 1)
	if err != nil {
		return found, err
	}
	return p.fuzzCombined(t, []finding{found})
}

// fuzzStream spends one of several equal shares of an obligation's budget.
func (p *pool) fuzzStream(t *task, stream, streams int) (finding, error) {
	o := p.options.Fuzz
	options := fuzz.Options{Seed: o.Seed, Name: t.entry.ID, Cases: o.Cases, Time: o.Time, Windows: o.Windows, Stream: stream, Streams: streams}
	if o.Time == 0 {
		options.Cases = cmp.Or(o.Cases, DefaultFuzzCases)
	}
	if t.Wanted {
		options.Cases = max(options.Cases, options.Cases*wantedShare)
	}
	result := fuzz.Decide(p.ctx, &t.Obligation, options)
	fuzzed := &report.Fuzzed{Seed: o.Seed, Met: result.Met, Inconclusive: result.Inconclusive, Widened: each(result.Widened, typeName)}
	tested := t.Obligation
	if result.Scope != nil {
		tested, fuzzed.Scope = t.In(result.Scope), differences(result.Scope, t.world().Scope)
	}
	found, err := replayed(fuzzEngine, &tested, result.Result)
	if found.fuzzed = fuzzed; result.Scope != nil && p.ctx.Err() == nil {
		t.Obligation = tested // so that the witness can be replayed again
	}
	return found, err
}

func typeName(t *ir.Type) string { return t.Name }

func (t *task) world() obligation.World {
	if t.Local != nil {
		return t.Local.World
	}
	return t.Search.World
}

// differences lists the types that a scope gives other values than the proof's does.
func differences(scope, own ir.Scope) (ranges []report.Range) {
	for _, t := range slices.SortedFunc(maps.Keys(scope), func(a, b *ir.Type) int { return cmp.Compare(a.Name, b.Name) }) {
		if values := scope[t].Format(t); values != own[t].Format(t) {
			ranges = append(ranges, report.Range{Type: t.Name, Values: values})
		}
	}
	return ranges
}

// fuzzCombined draws an obligation's verdict from its streams, in order.
func (p *pool) fuzzCombined(t *task, streams []finding) (finding, error) {
	results := make([]fuzz.Result, len(streams))
	for i, f := range streams {
		results[i] = fuzz.Result{Result: f.Result}
		if f.fuzzed != nil {
			results[i].Met, results[i].Inconclusive = f.fuzzed.Met, f.fuzzed.Inconclusive
		}
	}
	sum := fuzz.Combine(results...)
	found := streams[max(0, slices.IndexFunc(streams, func(f finding) bool { return f.Verdict == obligation.Refuted }))]
	fuzzed := *cmp.Or(found.fuzzed, &report.Fuzzed{Seed: p.options.Fuzz.Seed})
	fuzzed.Met, fuzzed.Inconclusive = sum.Met, sum.Inconclusive
	found.Result, found.fuzzed, found.hint = sum.Result, &fuzzed, "Raise --timeout, or lower --fuzz-cases or --fuzz-time."
	switch {
	case found.Verdict != obligation.Tested:
	case t.Wanted:
		found.Verdict, found.Reason = obligation.Undecided, fmt.Sprintf("none of %d random cases shows that %s", sum.Cases, t.Claim)
		found.hint = "Raise --fuzz-cases. Only the exhaustive engine can show that there is no such case."
	case sum.Met == 0:
		return p.unmet(t, found)
	}
	return found, nil
}

// unmet settles an obligation whose premise no case has met. That is as it should be for two calls whose gates exclude
// each other, so if the exhaustive engine shows that no case in the scope can meet it, its verdict stands.
func (p *pool) unmet(t *task, found finding) (finding, error) {
	if t.Local != nil && found.fuzzed.Inconclusive == 0 {
		if engine.DecideLocal(p.budget, fuzz.Unmet(t.Local)).Verdict == obligation.Holds {
			exhausted, err := p.exhaust(t)
			exhausted.fuzzed = found.fuzzed
			return exhausted, err
		}
	}
	found.Verdict, found.Reason = obligation.Undecided, fmt.Sprintf("none of %d random cases met the premise", found.Cases)
	found.hint = "Raise --fuzz-cases, or use another engine."
	if n := found.fuzzed.Inconclusive; n > 0 {
		found.Reason += fmt.Sprintf(" and came to an answer; %d were inconclusive", n)
	}
	return found, nil
}
