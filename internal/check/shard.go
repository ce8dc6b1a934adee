package check

import (
	"runtime/debug"
	"slices"

	"github.com/movercheck/movercheck/internal/fingerprint"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/report"
)

// Shard is one of Count shares of a check, from 1. The zero value is the whole.
type Shard struct{ Index, Count int }

// MaxShards is the most shares that a check can have.
const MaxShards = 1024

// unit is work that one machine does: a task, a part of one, or the tasks of one joint search.
type unit []*task

func units(tasks []*task) []unit {
	var all []unit
	joints := map[*obligation.Search]int{}
	for _, t := range leaves(tasks) {
		if i, ok := joints[t.Joint]; ok {
			all[i] = append(all[i], t)
			continue
		}
		if t.Joint != nil {
			joints[t.Joint] = len(all)
		}
		all = append(all, unit{t})
	}
	return all
}

// deal gives each task its shard. Searches, local obligations and the rest go round separately, so that
// each shard gets some of the costly ones. A proof starts one shard on from the last, whatever
// that had, since another machine may not have set it up in time.
func deal(plans []*plan, shards int) {
	for first, p := range plans {
		dealt := map[[2]bool]int{}
		for _, u := range units(p.tasks) {
			kind := [2]bool{u[0].Search != nil, u[0].Local != nil}
			for _, t := range u {
				t.shard = (first+dealt[kind])%shards + 1
			}
			dealt[kind]++
		}
	}
}

// digest is equal on two machines only if they would decide the same obligations in the same way.
func (p *plan) digest(options Options) (string, error) {
	covered := []any{release(), options.Engine, options.Fuzz, options.SMT.Solver, p.report.Reduced, p.report.Scopes}
	if p.model != nil {
		covered = append(covered, p.model.Digest, p.source.Digest)
	}
	for _, t := range leaves(p.tasks) {
		sum, err := t.fingerprint()
		if err != nil {
			return "", err
		}
		covered = append(covered, t.entry.ID, sum, t.shard)
	}
	return fingerprint.Of(covered...)
}

// release is the version that the go command stamped on this build. A hash of the program would differ between platforms.
func release() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		return info.Main.Version
	}
	return ""
}

// outline describes the whole proof. It is called before anything is decided. A proof that was not set up has no digest.
func (p *plan) outline(options Options) (_ *report.Shard, err error) {
	shard := &report.Shard{Index: options.Shard.Index, Count: options.Shard.Count, Expect: p.expect}
	if p.model != nil {
		shard.Digest, err = p.digest(options)
	}
	for _, t := range p.tasks {
		slot := report.Slot{Blank: new(*t.entry), Depth: t.layer, StandsAlone: t.standsAlone, SearchesReal: t.searchesReal, SeeksBadState: t.seeksBadState}
		for _, leaf := range leaves([]*task{t}) {
			slot.Shards = append(slot.Shards, leaf.shard)
		}
		shard.Outline = append(shard.Outline, slot)
	}
	return shard, err
}

// decideShare decides one shard's tasks, and the asides that the merge may want from it.
func (p *plan) decideShare(pool *pool) error {
	if p.model == nil {
		p.tasks[0].shard = pool.options.Shard.Index // it says why the proof was not set up
	}
	shard, err := p.outline(pool.options)
	if err != nil {
		return err
	}
	all := leaves(p.tasks)
	own := slices.DeleteFunc(slices.Clone(all), func(t *task) bool { return t.shard != shard.Index })
	if err := pool.decide(own); err != nil {
		return err
	}
	// If the proof has a first failure, the shard that owns it sees it as its own first. If it has
	// none, no shard sees one, and any can do the asides.
	r := p.report
	if shard.Index == shard.Count || worstOf(own) != nil {
		scratch := &plan{report: new(*r), instances: p.instances, tasks: own}
		if r.Replicated != nil {
			scratch.report.Replicated = new(*r.Replicated)
		}
		err = scratch.explain(pool)
		shard.Asides = scratch.asides
	}
	r.Shard, r.Verdict, r.Obligations = shard, obligation.Undecided, []*report.Obligation{}
	for _, t := range own {
		if r.Obligations = append(r.Obligations, t.entry); t.entry.Verdict == obligation.Refuted {
			r.Verdict = obligation.Refuted
		}
	}
	for i := range r.Layers {
		r.Layers[i].Verdict = obligation.Undecided
	}
	return err
}
