package trust

import (
	"flag"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
	"github.com/movercheck/movercheck/internal/prooffile"
)

var everything = flag.Bool("all", false, "try every edit of the shipped models and every rule test, not a sample")

// shipped names the main proof of each model.
var shipped = []string{"abd", "counter", "lww", "orset", "orswot", "chord", "snapshot", "ticket", "transfer"}

// forEachEdit gives try each variant of each shipped model that is a model at all, and counts what it says.
func forEachEdit(t *testing.T, editor editor, sampled int, try func(*testing.T, edit, *ir.Model, []*program.Proof) string) {
	total := tally{}
	for _, name := range shipped {
		t.Run(name, func(t *testing.T) {
			source := read(t, filepath.Join("../../proofs", name+".yaml"))
			edits, counts := editsOf(t, filepath.Join(source.ModelDir, source.Model.Text), editor), tally{}
			// A witness of `sometimes` is no part of the program, and a false gate in it only makes it false.
			edits = slices.DeleteFunc(edits, func(e edit) bool {
				return slices.ContainsFunc(source.Runs.Sometimes, func(witness prooffile.Name) bool { return witness.Text == e.function })
			})
			if !*everything {
				newDice(*firstSeed, 3).Shuffle(len(edits), func(i, j int) { edits[i], edits[j] = edits[j], edits[i] })
			}
			tried := 0
			for _, e := range edits {
				if !*everything && tried == sampled {
					break
				}
				outcome, varied := string(refused), e.applyTo(*source)
				model, err := load(varied)
				var proofs []*program.Proof
				if err == nil {
					proofs, err = build(model, varied)
				}
				if err != nil {
					mustBeBadInput(t, err, e)
				} else {
					outcome, tried = try(t, e, model, proofs), tried+1
				}
				counts.add(outcome)
				total.add(outcome)
			}
			if counts.log(t); counts[string(obligation.Refuted)]+counts[string(obligation.Undecided)] == 0 {
				t.Error("no edit makes a difference")
			}
		})
	}
	total.log(t)
}

func inAllScopes(proofs []*program.Proof, list func(*program.Proof) []obligation.Obligation) (all []obligation.Obligation) {
	for _, p := range proofs {
		all = append(all, list(p)...)
	}
	return cheapestFirst(all)
}

// deadCode has, by function, the statements that Go demands and no run reaches.
var deadCode = map[string]string{
	"first":            "return 0",             // a ring has a member
	"closestPreceding": "return table[bits-1]", // it is called only if the first finger precedes the key
}

// Wherever a run can reach it, a false gate keeps a proof from holding.
func TestPlantedFalseGateNeverHolds(t *testing.T) {
	forEachEdit(t, plant, 8, func(t *testing.T, e edit, model *ir.Model, proofs []*program.Proof) string {
		if !slices.ContainsFunc(functionsOf(model, proofs[0]), hasPlanted) {
			return "not in the proof"
		}
		if f := worstOf(inAllScopes(proofs, claimed), obligation.Undecided); f != nil {
			return string(f.verdict)
		}
		if dead, known := deadCode[e.function]; !known || !strings.Contains(e.text, planted+"; "+dead) {
			t.Errorf("the proof holds with a false gate at %s", e.where)
		} else if f := worstOf(inAllScopes(proofs, unreduced), obligation.Undecided); f != nil {
			t.Errorf("the proof holds with a false gate at %s, but unreduced, %s", e.where, f)
		}
		return "unreachable"
	})
}

func functionsOf(model *ir.Model, p *program.Proof) []*ir.Func {
	funcs := slices.Clone(model.Funcs)
	if model.Init != nil {
		funcs = append(funcs, model.Init)
	}
	for _, predicate := range model.Predicates {
		if !slices.Contains(p.Runs.Sometimes, predicate) {
			funcs = append(funcs, predicate)
		}
	}
	return funcs
}

func hasPlanted(fn *ir.Func) bool {
	isPlanted := func(gate *ir.Assert) bool { return gate.Pos.File == "edited" && gate.Text == "false" }
	return slices.ContainsFunc(ir.Find[*ir.Assert](fn.Body), isPlanted) || slices.ContainsFunc(program.Claims(fn), hasPlanted)
}

// A mutant of a shipped model holds only if the unreduced search finds nothing wrong with it either.
func TestMutantsAreRefutedOrHarmless(t *testing.T) {
	forEachEdit(t, mutate, 4, func(t *testing.T, e edit, _ *ir.Model, proofs []*program.Proof) string {
		if f := worstOf(inAllScopes(proofs, claimed), obligation.Refuted); f != nil {
			return string(f.verdict)
		}
		f := worstOf(inAllScopes(proofs, func(p *program.Proof) []obligation.Obligation {
			p.Search.GiveUp = false // with it ABD has many millions of states
			return unreduced(p)
		}), obligation.Undecided)
		if f != nil {
			t.Errorf("the mutant %s holds, but unreduced, %s", e, f)
			return "holds wrongly"
		}
		return "harmless"
	})
}

// worstOf finds an obligation that is as bad as enough, or else the worst. Most faults are shallow, so it starts each search briefly first.
func worstOf(all []obligation.Obligation, enough obligation.Verdict) (worst *finding) {
	for _, j := range []*judge{{maxStates: 20_000}, {}} {
		var unfinished []obligation.Obligation
		for _, o := range all {
			switch f := j.decide(&o); {
			case f == nil:
			case j.maxStates > 0 && f.result.States >= int64(j.maxStates) && f.result.Verdict == obligation.Undecided:
				unfinished = append(unfinished, o)
			case obligation.Worse(f.verdict, enough) == f.verdict:
				return f
			default:
				worst = f
			}
		}
		all = unfinished
	}
	return worst
}
