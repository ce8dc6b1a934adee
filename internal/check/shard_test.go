package check_test

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/report"
)

// varied has follow-ups, expectations, delivery ladders, joint searches, sweeps, witnesses, lassos and dropped assumptions.
var varied = []string{
	"contract", "expect", "follow-up", "implied-assumptions", "liveness", "sometimes", "weakest-caveats", "weakest-swept",
}

func forVaried(t *testing.T, test func(t *testing.T, paths []string)) {
	for _, name := range varied {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, extract(t, "testdata/rules/"+name+".txtar"))
		})
	}
}

// forOtherEngines has conclusions that span obligations, counterexamples outside the scope, and a search in parts.
func forOtherEngines(t *testing.T, test func(t *testing.T, archive string, options check.Options)) {
	forEachSolver(t, func(t *testing.T, options check.Options) { test(t, "testdata/smt/mixed.txtar", options) })
	t.Run("fuzz", func(t *testing.T) {
		test(t, "testdata/split-search.txtar", check.Options{Engine: "fuzz", Fuzz: check.FuzzOptions{Cases: 20_000}})
	})
}

func save(t *testing.T, r *report.Report) string {
	t.Helper()
	var text bytes.Buffer
	path := filepath.Join(t.TempDir(), "report.json")
	if err := r.WriteJSON(&text); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, text.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func shards(t *testing.T, paths []string, options check.Options, count int) (files []string) {
	t.Helper()
	for i := range count {
		options.Shard = check.Shard{Index: i + 1, Count: count}
		r := run(t, paths, options)
		for _, proof := range r.Proofs {
			if proof.Verdict.Passes() {
				t.Errorf("shard %d alone says that %s %s", i+1, proof.File, proof.Verdict)
			}
		}
		files = append(files, save(t, r))
	}
	return files
}

func merge(t *testing.T, files ...string) *report.Report {
	t.Helper()
	merged, err := check.Merge(files)
	if err != nil {
		t.Fatal(err)
	}
	return merged
}

func TestMergedShardsEqualOneRun(t *testing.T) {
	forVaried(t, func(t *testing.T, paths []string) {
		whole, files := run(t, paths, check.Options{}), shards(t, paths, check.Options{}, 3)
		wantSameReport(t, merge(t, files...), whole)
		wantSameReport(t, merge(t, files[2], files[0], files[1], files[0]), whole)
		for missing := range files {
			for i, proof := range merge(t, slices.Delete(slices.Clone(files), missing, missing+1)...).Proofs {
				if proof.Verdict.Passes() || proof.Outcome().Passes() {
					t.Errorf("without shard %d, %s still passes", missing+1, proof.File)
				}
				if proof.Verdict == obligation.Refuted && whole.Proofs[i].Verdict != obligation.Refuted {
					t.Errorf("without shard %d, %s is refuted", missing+1, proof.File)
				}
			}
		}
	})
}

func TestMergedShardsOfOtherEnginesEqualOneRun(t *testing.T) {
	t.Parallel()
	forOtherEngines(t, func(t *testing.T, archive string, options check.Options) {
		paths := extract(t, archive)
		wantSameReport(t, merge(t, shards(t, paths, options, 2)...), run(t, paths, options))
	})
}

func TestMergeTellsApartWhatHasOneName(t *testing.T) {
	t.Parallel()
	twice := slices.Repeat(extract(t, "testdata/same-ids.txtar"), 2)
	wantSameReport(t, merge(t, shards(t, twice, check.Options{}, 2)...), run(t, twice, check.Options{}))
}

func TestAnEditedShardIsNotMerged(t *testing.T) {
	t.Parallel()
	file := shards(t, extract(t, "testdata/same-ids.txtar"), check.Options{}, 1)[0]
	failed := func(o *report.Obligation) bool { return !o.Verdict.Passes() }
	for name, change := range map[string]func(*report.Proof){
		"a verdict": func(p *report.Proof) {
			p.Obligations[slices.IndexFunc(p.Obligations, failed)].Verdict = obligation.Holds
		},
		"the outline":     func(p *report.Proof) { p.Shard.Outline = p.Shard.Outline[:1] },
		"the expectation": func(p *report.Proof) { p.Shard.Expect = []string{"invariant"} },
		"the sum":         func(p *report.Proof) { p.Shard.Sum = "" },
	} {
		r, err := report.Read(file)
		if err != nil {
			t.Fatal(err)
		}
		change(r.Proofs[0])
		if _, err := check.Merge([]string{save(t, r)}); !check.IsBadInput(err) || !strings.Contains(err.Error(), "has been changed") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestALargeFuzzBudgetIsSplitAcrossShards(t *testing.T) {
	t.Parallel()
	paths := extract(t, "testdata/cached.txtar")
	edit(t, paths[0], "linearizable: {GetLeft: Peek, SetLeft: Poke}", "movers: {GetLeft: right}")
	edit(t, paths[0], "search: {clients: 2, calls: 1}", "omit: [SetRight, ClearRight]")
	options := check.Options{Engine: "fuzz", Fuzz: check.FuzzOptions{Cases: 20_000}}
	whole, files := run(t, paths, options), shards(t, paths, options, 2)
	wantSameReport(t, merge(t, files...), whole)
	tested := slices.IndexFunc(whole.Proofs[0].Obligations, func(o *report.Obligation) bool { return o.ID == "layer1/invariant/Small/SetLeft" })
	if o := whole.Proofs[0].Obligations[tested]; o.Verdict != obligation.Tested || o.Cases != options.Fuzz.Cases {
		t.Errorf("%s is %s after %d cases", o.ID, o.Verdict, o.Cases)
	}
	for _, file := range files {
		if o := merge(t, file).Proofs[0].Obligations[tested]; o.Verdict != obligation.Undecided || o.Cases != options.Fuzz.Cases/2 {
			t.Errorf("from one shard, %s is %s after %d cases", o.ID, o.Verdict, o.Cases)
		}
	}
}

func TestALargeObligationIsSplitAcrossShards(t *testing.T) {
	t.Parallel()
	paths := extract(t, "testdata/large.txtar")
	whole, files := run(t, paths, check.Options{}), shards(t, paths, check.Options{}, 2)
	wantSameReport(t, merge(t, files...), whole)
	if holds, refuted := whole.Proofs[0], whole.Proofs[1]; holds.Verdict != obligation.Holds || refuted.Verdict != obligation.Refuted {
		t.Error(whole.Text())
	}
	for _, file := range files {
		share, err := report.Read(file)
		if err != nil || !slices.ContainsFunc(share.Proofs[0].Obligations, func(o *report.Obligation) bool { return o.Part > 0 }) {
			t.Errorf("a shard has no part: %v", err)
		}
	}
}

func TestShardsOfDifferentChecksAreNotMerged(t *testing.T) {
	t.Parallel()
	paths := extract(t, "testdata/rules/commutativity.txtar")[:1]
	first := shards(t, paths, check.Options{}, 2)[0]
	others := map[string]string{
		"another count":     shards(t, paths, check.Options{}, 1)[0],
		"without reduction": shards(t, paths, check.Options{NoReduce: true}, 2)[1],
	}
	edit(t, filepath.Join(filepath.Dir(paths[0]), "model.go"), "package model", "package model // edited")
	others["an edited model"] = shards(t, paths, check.Options{}, 2)[1]
	for name, other := range others {
		if _, err := check.Merge([]string{first, other}); !check.IsBadInput(err) || !strings.Contains(err.Error(), "was checked otherwise") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestAShardThatSetNothingUpCountsAsMissing(t *testing.T) {
	t.Parallel()
	paths := extract(t, "testdata/large.txtar")
	late := shards(t, paths, check.Options{Timeout: time.Nanosecond}, 2)
	for _, file := range late {
		if r, err := report.Read(file); err != nil || r.Proofs[0].Outcome() != obligation.Undecided {
			t.Errorf("a shard that ran out of time does not say so: %v", err)
		}
	}
	if text := merge(t, late...).Text(); !strings.Contains(text, "the time limit of 1ns ran out") {
		t.Error(text)
	}
	first := shards(t, paths, check.Options{}, 2)[0]
	wantSameReport(t, merge(t, first, late[1]), merge(t, first))
	wantSameReport(t, merge(t, late[1], first), merge(t, first))
}

func TestVersion1ShardsStillMerge(t *testing.T) {
	merged := merge(t, "testdata/shards/1.json", "testdata/shards/2.json")
	if proof := merged.Proofs[0]; proof.Verdict != obligation.Refuted || merged.Outcome() != obligation.Holds || proof.Replicated.Weakest != "fifo" {
		t.Errorf("want the expected refutation and fifo as the weakest delivery, got\n%s", merged.Text())
	}
}

func FuzzMerge(f *testing.F) {
	whole, err := os.ReadFile("testdata/shards/2.json")
	if err != nil {
		f.Fatal(err)
	}
	f.Add(whole[:len(whole)/2])
	for _, damage := range [][2]string{
		{`"verdict": "refuted"`, `"verdict": "fine"`}, {`"rule": "`, `"rule": "no-`}, {`"blank"`, `"x"`}, {`"counterexample"`, `"x"`},
		{`"depth": `, `"depth": -`}, {`"obligations": [`, `"obligations": [null,`}, {`"proofs": [`, `"proofs": [null,`}, {`"shards"`, `"x"`},
		{`"asides": {`, `"asides": {"x": null,`}, {`"delivery": "`, `"delivery": "x`}, {`"expect": [`, `"expect": ["",`},
	} {
		f.Add(bytes.ReplaceAll(whole, []byte(damage[0]), []byte(damage[1])))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		path := filepath.Join(t.TempDir(), "report.json")
		if err := os.WriteFile(path, text, 0o600); err != nil {
			t.Fatal(err)
		}
		// With a new sum, the damage reaches the merge.
		if r, err := report.Read(path); err == nil && r.Proofs[0].Shard != nil && r.Proofs[0].Seal() == nil {
			path = save(t, r)
		}
		if merged, err := check.Merge([]string{path}); err != nil && !check.IsBadInput(err) {
			t.Fatal(err)
		} else if err == nil && merged.Text() == "" {
			t.Error("the merged report is empty")
		}
	})
}
