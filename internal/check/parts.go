package check

import (
	"slices"

	"github.com/movercheck/movercheck/internal/engine"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/report"
)

// part is one of count independent pieces of an obligation, from 0. The zero value is the whole.
type part struct{ index, count int }

// A part is worth its overhead only if it takes seconds.
const (
	fuzzCasesInPart = 10_000
	mostParts       = 16
)

// parts is how many a task should have. A search for a witness ends with the first, so it stays whole.
func (o Options) parts(t *task) int {
	switch {
	case t.Wanted || !t.needsEngine():
		return 1
	case o.Engine == fuzzEngine && o.Fuzz.Time == 0:
		return int(min(o.Fuzz.Cases/fuzzCasesInPart, mostParts))
	case o.Engine == engine.Name && t.Local != nil:
		return engine.Parts(t.Local, mostParts)
	default:
		return 1
	}
}

// split cuts a task into parts. Their number never depends on the cores, shards or workers, so neither does the report.
func (t *task) split(count int) {
	for i := 0; count > 1 && i < count; i++ {
		piece := t.twin()
		piece.part, piece.entry.Part, piece.whole = part{i, count}, i+1, t
		t.parts = append(t.parts, piece)
	}
}

// twin is a copy of an undecided task that can be decided apart from it.
func (t *task) twin() *task {
	return &task{
		Obligation: t.Obligation, entry: new(*t.entry), layer: t.layer, proof: t.proof, scope: t.scope,
		standsAlone: t.standsAlone, searchesReal: t.searchesReal, seeksBadState: t.seeksBadState,
		replicated: t.replicated, repeatsJoint: t.repeatsJoint, isAside: t.isAside, part: t.part,
	}
}

// leaves replaces each task that is split by its parts.
func leaves(tasks []*task) []*task {
	var all []*task
	for _, t := range tasks {
		if len(t.parts) == 0 {
			all = append(all, t)
		}
		all = append(all, t.parts...)
	}
	return all
}

// moot reports whether an earlier part has been refuted, so that this one need not be decided.
func (t *task) moot() bool {
	return t.whole != nil && slices.ContainsFunc(t.whole.parts[:t.part.index], func(earlier *task) bool { return earlier.refuted.Load() })
}

// join fills in the entry of a split task, as if its parts had been decided in order until one was refuted.
func (t *task) join() {
	if len(t.parts) == 0 {
		return
	}
	var total report.Obligation
	var fuzzed report.Fuzzed
	// A stream of random cases that meets no premise counts only if none does.
	worst := t.parts[max(0, slices.IndexFunc(t.parts, func(piece *task) bool { return !piece.entry.Unmet() }))]
	for _, piece := range t.parts {
		total.Cases, total.Cuts = total.Cases+piece.entry.Cases, total.Cuts+piece.entry.Cuts
		if f := piece.entry.Fuzzed; f != nil {
			fuzzed.Met, fuzzed.Inconclusive = fuzzed.Met+f.Met, fuzzed.Inconclusive+f.Inconclusive
		}
		if !piece.entry.Unmet() && obligation.Worse(worst.entry.Verdict, piece.entry.Verdict) != worst.entry.Verdict {
			worst = piece
		}
		if worst.entry.Verdict == obligation.Refuted {
			break
		}
	}
	t.Obligation, *t.entry, t.witness = worst.Obligation, *worst.entry, worst.witness
	t.entry.Part, t.entry.Cases, t.entry.Cuts = 0, total.Cases, total.Cuts
	if t.entry.Fuzzed != nil {
		t.entry.Fuzzed = new(*t.entry.Fuzzed)
		t.entry.Fuzzed.Met, t.entry.Fuzzed.Inconclusive = fuzzed.Met, fuzzed.Inconclusive
	}
}
