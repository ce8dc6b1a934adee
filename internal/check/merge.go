package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/report"
)

// share is one shard's report of one proof.
type share struct {
	*report.Proof
	from    string // the report's file
	mention int    // from 1, since a check may name a proof twice
}

// Merge joins the JSON reports of a check's shards into the report of a single run.
// It needs neither the proofs nor their models. What no shard has decided is undecided.
func Merge(paths []string) (_ *report.Report, err error) {
	defer recoverInto(&err)
	var proofs [][]share
	for _, path := range paths {
		read, err := report.Read(path)
		if err != nil {
			return nil, err
		}
		mentions := map[string]int{}
		for _, proof := range read.Proofs {
			mentions[proof.File]++
			next := share{proof, path, mentions[proof.File]}
			if err := next.check(); err != nil {
				return nil, err
			}
			i := slices.IndexFunc(proofs, func(shares []share) bool { return shares[0].File == next.File && shares[0].mention == next.mention })
			switch {
			case i < 0:
				proofs = append(proofs, []share{next})
			case proofs[i][0].fits(next):
				proofs[i] = append(proofs[i], next)
			case !proofs[i][0].wasSetUp() && next.wasSetUp():
				proofs[i] = []share{next}
			case next.wasSetUp():
				return nil, diag.Errorf(diag.Pos{File: path}, "%s was checked otherwise in %s; all shards need the same checkout, movercheck, proofs and flags", proof.File, proofs[i][0].from)
			}
		}
	}
	merged := &report.Report{Version: report.Version}
	for _, shares := range proofs {
		proof, err := mergeShares(shares)
		if err != nil {
			return nil, err
		}
		merged.Proofs = append(merged.Proofs, proof)
	}
	return merged, nil
}

func (s share) check() error {
	if s.Shard == nil {
		return diag.Errorf(diag.Pos{File: s.from}, "this is not a shard's report of %s; make those with --shard i/n --format json", s.File)
	}
	if !s.Intact() {
		return diag.Errorf(diag.Pos{File: s.from}, "the report of %s has been changed since its shard wrote it, or comes from another movercheck", s.File)
	}
	fit := len(s.Shard.Outline) > 0 && 1 <= s.Shard.Index && s.Shard.Index <= s.Shard.Count && s.Shard.Count <= MaxShards
	for _, slot := range s.Shard.Outline {
		fit = fit && slot.Blank != nil && ruleOrder(slot.Blank.Rule) >= 0 && slot.Depth >= 0 && len(slot.Shards) > 0
	}
	fit = fit && !slices.ContainsFunc(s.Obligations, func(o *report.Obligation) bool { return ruleOrder(o.Rule) < 0 }) &&
		!slices.ContainsFunc(s.Shard.Expect, func(text string) bool { return strings.TrimSpace(text) == "" })
	if !fit {
		return diag.Errorf(diag.Pos{File: s.from}, "the shard's outline of %s is damaged, or comes from a later movercheck", s.File)
	}
	return nil
}

// wasSetUp is false if the shard's limits ended before it had the obligations. Beside others, it counts as missing.
func (s share) wasSetUp() bool { return s.Shard.Digest != "" }

func (s share) fits(other share) bool {
	return s.Shard.Digest == other.Shard.Digest && s.Shard.Count == other.Shard.Count && len(s.Shard.Outline) == len(other.Shard.Outline)
}

func mergeShares(shares []share) (*report.Proof, error) {
	slices.SortStableFunc(shares, func(a, b share) int { return a.Shard.Index - b.Shard.Index })
	type key struct {
		id   string
		part int
	}
	merged, outline := *shares[0].Proof, shares[0].Shard
	p, found := &plan{report: &merged, expect: outline.Expect, asides: map[string]*report.Aside{}}, map[key]*report.Obligation{}
	for _, s := range shares {
		for _, o := range s.Obligations {
			// A shard that was run twice counts once, with the worse of its verdicts.
			if k := (key{o.ID, o.Part}); found[k] == nil || obligation.Worse(found[k].Verdict, o.Verdict) != found[k].Verdict {
				found[k] = o
			}
		}
		for name, aside := range s.Shard.Asides {
			if p.asides[name] == nil {
				p.asides[name] = aside
			}
		}
		// A shard that ran out of time has not dropped the needless ones.
		if merged.Seconds = max(merged.Seconds, s.Seconds); len(s.Assumptions) > len(merged.Assumptions) {
			merged.Assumptions = s.Assumptions
		}
	}
	for _, slot := range outline.Outline {
		t := &task{entry: slot.Blank, layer: slot.Depth, standsAlone: slot.StandsAlone, searchesReal: slot.SearchesReal, seeksBadState: slot.SeeksBadState}
		t.split(len(slot.Shards))
		for i, leaf := range leaves([]*task{t}) {
			if entry := found[key{leaf.entry.ID, leaf.entry.Part}]; entry != nil {
				*leaf.entry = *entry
				continue
			}
			leaf.entry.Verdict, leaf.entry.Engine = obligation.Undecided, textEngine
			leaf.entry.Message = fmt.Sprintf("shard %d of %d is missing", slot.Shards[i], outline.Count)
			leaf.entry.Hint = fmt.Sprintf("Run the check with --shard %d/%d --format json, and merge that report too.", slot.Shards[i], outline.Count)
		}
		t.join()
		p.tasks = append(p.tasks, t)
	}
	merged.Shard, merged.Obligations = nil, nil
	p.conclude()
	for index := 1; index <= outline.Count; index++ {
		if !slices.ContainsFunc(shares, func(s share) bool { return s.Shard.Index == index }) {
			merged.MissingShards, merged.Verdict = append(merged.MissingShards, index), obligation.Worse(merged.Verdict, obligation.Undecided)
		}
	}
	return &merged, p.explain(nil)
}
