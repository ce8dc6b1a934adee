package check

import (
	"context"
	"encoding/json"
	"errors"
	"path/filepath"
	"slices"

	"github.com/movercheck/movercheck/internal/diag"
)

// Workers decide jobs elsewhere, each with a Worker.
type Workers interface {
	// Submit calls finish at most once for each job, one call at a time. If it leaves some out, the error says why.
	Submit(ctx context.Context, jobs [][]byte, finish func(job int, result []byte)) error
}

// jobVersion is that of job and answer.
const jobVersion = 1

// job names a unit of work. The worker builds it from its own checkout.
type job struct {
	Version int `json:"version"`
	order
	ID   string `json:"id"` // of the unit's first obligation
	Part int    `json:"part,omitempty"`
}

// order is the check that a job belongs to.
type order struct {
	Proof    string      `json:"proof"` // relative to the working directory
	Digest   string      `json:"digest"`
	Scope    []string    `json:"scope,omitempty"`
	NoReduce bool        `json:"noReduce,omitempty"`
	NoCache  bool        `json:"noCache,omitempty"`
	Engine   string      `json:"engine"`
	Solver   string      `json:"solver,omitempty"`
	Fuzz     FuzzOptions `json:"fuzz,omitzero"`
}

// answer has a finding for each obligation of a job's unit.
type answer struct {
	Version  int        `json:"version"`
	Findings []portable `json:"findings"`
}

// nameForWorkers is a proof's path as a worker can follow it in its own checkout.
func nameForWorkers(path string) (string, error) {
	whole, err := filepath.Abs(path)
	if name := diag.Shorten(whole); err == nil && filepath.IsLocal(name) {
		return name, nil
	}
	return "", diag.Errorf(diag.Pos{File: path}, "workers find a proof by its path from the working directory; run the check in a folder above it")
}

// delegate has the workers decide what needs an engine and is not in the cache.
func (p *pool) delegate(plan *plan) error {
	away := slices.DeleteFunc(units(plan.tasks), func(u unit) bool { return !u[0].needsEngine() || p.recallUnit(u) })
	if len(away) == 0 {
		return p.decide(plan.tasks)
	}
	jobs, err := p.jobs(plan, away)
	if err != nil {
		return err
	}
	p.unrepeatable.Store(true)
	p.total.Add(int64(len(jobs)))
	answered := make([]bool, len(jobs))
	err = p.options.Workers.Submit(p.ctx, jobs, func(i int, result []byte) {
		// What does not replay here is left open, and so decided here.
		answered[i] = true
		p.accept(away[i], result)
		p.decided.Add(1)
	})
	for i, u := range away {
		for _, t := range u {
			if !answered[i] {
				f := p.undecided(err.Error())
				f.hint = "Start `movercheck worker` on this queue, with the same movercheck, in the same folder of a like checkout; or raise --timeout."
				t.record(f)
			}
		}
	}
	p.total.Store(0)
	p.decided.Store(0)
	return p.decide(plan.tasks)
}

func (p *pool) recallUnit(u unit) bool {
	found := make([]finding, len(u))
	for i, t := range u {
		var ok bool
		if found[i], ok = p.recall(t, p.key(t)); !ok {
			return false
		}
	}
	for i, t := range u {
		t.record(found[i])
	}
	return true
}

func (p *pool) jobs(plan *plan, away []unit) ([][]byte, error) {
	o := p.options
	name, nameErr := nameForWorkers(plan.report.File)
	digest, err := plan.digest(o)
	asked := order{Proof: name, Digest: digest, Scope: o.Scope, NoReduce: o.NoReduce, NoCache: o.Cache == "", Engine: o.Engine, Solver: o.SMT.Solver, Fuzz: o.Fuzz}
	jobs := make([][]byte, len(away))
	for i := 0; i < len(jobs) && err == nil; i++ {
		jobs[i], err = json.Marshal(job{jobVersion, asked, away[i][0].entry.ID, away[i][0].entry.Part})
	}
	return jobs, errors.Join(nameErr, err)
}

func (p *pool) accept(u unit, result []byte) {
	var a answer
	if json.Unmarshal(result, &a) != nil || a.Version != jobVersion || len(a.Findings) != len(u) {
		return
	}
	for i, t := range u {
		if f, err := abandonable(p.ctx, func() (finding, error) { return t.unpack(a.Findings[i]) }); err == nil {
			t.record(f)
		}
	}
}
