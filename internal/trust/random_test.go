package trust

import (
	"flag"
	"maps"
	"runtime/debug"
	"slices"
	"testing"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

var (
	programs  = flag.Uint64("programs", 600, "how many random programs to try")
	firstSeed = flag.Uint64("seed", 0, "the seed of the first random program")
	without   = flag.String("without", "", "a rule to switch off, to see whether the random programs notice")
)

// mostStates keeps a rare large search from taking as long as a thousand others.
const mostStates = 4000

// Whenever the rules say that a random program holds, a search of all its interleavings finds nothing wrong.
func TestRandomProgramsThatHoldSurviveTheUnreducedSearch(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(1000))
	g, counts := &generator{dir: module(t, map[string]string{"model.go": base}), off: ruleNamed(t, *without)}, tally{}
	for seed := *firstSeed; seed < *firstSeed+*programs; seed++ {
		s, err := g.sample(seed)
		if err != nil {
			mustBeBadInput(t, err, s)
			counts.add(refused)
			continue
		}
		j := &judge{maxStates: mostStates}
		if f := j.firstFailure(g.off.without(claimed(s.proof))); f != nil {
			counts.add(f.verdict)
			counts.add(f.verdict, "by", f.Rule)
			continue
		}
		switch f := j.firstRefuted(unreduced(s.proof)); {
		case f == nil:
			counts.add(obligation.Holds)
			for _, feature := range featuresOf(s.proof) {
				counts.add("holds with", feature)
			}
		case f.verdict == obligation.Undecided:
			counts.add("holds, too large to search")
		default:
			counts.add("holds wrongly")
			if t.Errorf("seed %d holds:\n%s\nbut unreduced, %s", seed, s, f); *without != "" {
				return
			}
		}
	}
	counts.log(t)
	if *programs < 500 {
		return
	}
	for outcome, percent := range map[string]int{"holds": 25, "refuted": 25, "holds with a block of several steps": 10} {
		if counts[outcome]*100 < percent*int(*programs) {
			t.Errorf("fewer than %d%% of the programs: %s", percent, outcome)
		}
	}
	for feature := range features {
		if counts["holds with "+feature] == 0 {
			t.Errorf("no program holds with %s", feature)
		}
	}
}

func (c tally) log(t *testing.T) {
	t.Helper()
	for _, outcome := range slices.Sorted(maps.Keys(c)) {
		t.Logf("%6d %s", c[outcome], outcome)
	}
}

// features are what the programs that hold must use, for their holding to mean anything.
var features = map[string]func(*program.Proof) bool{
	"layers":          func(p *program.Proof) bool { return len(p.Layers) > 1 },
	"invariants":      inLayer(func(l *program.Layer) bool { return len(l.Invariants) > 0 }),
	"abstraction":     inLayer(func(l *program.Layer) bool { return len(l.Abstractions) > 0 }),
	"refinement":      inLayer(func(l *program.Layer) bool { return len(l.Refinements) > 0 }),
	"hidden fields":   inLayer(func(l *program.Layer) bool { return len(l.Hide) > 0 }),
	"linearizability": inLayer(func(l *program.Layer) bool { return len(l.Operations) > 0 }),
	"contracts":       inCalled(func(fn *ir.Func) bool { return len(program.Claims(fn)) > 0 }),
	"gates":           inCalled(program.HasGate),
	"linear values":   inCalled(func(fn *ir.Func) bool { return len(fn.Linear) > 0 || fn.Piece != nil }),
	"ghost state": inCalled(func(fn *ir.Func) bool {
		return slices.ContainsFunc(slices.Collect(maps.Keys(program.Footprint(fn))), func(field *ir.Var) bool { return field.Ghost })
	}),
	"quorums":            inProcedure(ir.Has[*ir.Quorum]),
	"asynchronous calls": inProcedure(ir.Has[*ir.Async]),
	"parallel calls":     inProcedure(ir.Has[*ir.Parallel]),
	"yields":             inProcedure(ir.Has[*ir.Yield]),
	"loops":              inProcedure(ir.Has[*ir.Loop]),
	"a block of several steps": inProcedure(func(body []ir.Stmt) bool {
		return len(ir.Find[*ir.Call](body))+len(ir.Find[*ir.Quorum](body)) > 1+len(ir.Find[*ir.Yield](body))
	}),
}

func featuresOf(p *program.Proof) []string {
	return slices.DeleteFunc(slices.Collect(maps.Keys(features)), func(name string) bool { return !features[name](p) })
}

func inLayer(has func(*program.Layer) bool) func(*program.Proof) bool {
	return func(p *program.Proof) bool { return slices.ContainsFunc(p.Layers, has) }
}

func inProcedure(has func([]ir.Stmt) bool) func(*program.Proof) bool {
	return func(p *program.Proof) bool {
		return slices.ContainsFunc(p.Real.Procedures, func(fn *ir.Func) bool { return has(fn.Body) })
	}
}

func inCalled(has func(*ir.Func) bool) func(*program.Proof) bool {
	return func(p *program.Proof) bool {
		return slices.ContainsFunc(p.Real.Procedures, func(fn *ir.Func) bool { return slices.ContainsFunc(p.Real.Called(fn), has) })
	}
}
