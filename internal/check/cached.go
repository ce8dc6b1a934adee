package check

import (
	"fmt"
	"os"
	"time"

	"github.com/movercheck/movercheck/internal/fingerprint"
	"github.com/movercheck/movercheck/internal/front"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/prooffile"
	"github.com/movercheck/movercheck/internal/report"
)

// The cache has two levels. A proof's whole report is found from its files
// alone, without the go command. After an edit, each obligation is found by its fingerprint.

// engineKey is what a verdict depends on besides its obligation and the build. It is false if verdicts are not kept.
func (o Options) engineKey() (string, bool) {
	switch o.Engine {
	case fuzzEngine:
		return "", false // it draws on the whole model, and may stop by the clock
	case smtEngine:
		return o.SMT.identity()
	default:
		return o.Engine, true
	}
}

// repeatable reports whether any run would find the same, whatever its time and memory.
func (t *task) repeatable(f finding) bool {
	return f.Verdict != obligation.Undecided || f.Reason == obligation.CutShort ||
		t.Search != nil && f.Reason == fmt.Sprintf("it has more than %d states", t.Search.MaxStates)
}

// key is "" if the task's verdict is not kept.
func (p *pool) key(t *task) string {
	if p.options.store == nil {
		return ""
	}
	sum, err := t.fingerprint()
	if err == nil && p.engineFor(t) == smtEngine {
		sum, err = fingerprint.Of(sum, t.proof.Windows()) // which windows it removes depends on the whole model
	}
	if err != nil {
		return ""
	}
	return fmt.Sprintf("obligation %q %q %s", p.options.storeKey, t.entry.ID, sum)
}

func (p *pool) recall(t *task, key string) (finding, bool) {
	var packed portable
	if key == "" || !p.options.store.Get(key, &packed) {
		return finding{}, false
	}
	f, err := t.unpack(packed)
	f.cached = true
	return f, err == nil
}

// recallOrFind asks an engine only if the cache cannot answer.
func (p *pool) recallOrFind(t *task) (finding, error) {
	key := p.key(t)
	if f, ok := p.recall(t, key); ok {
		return f, nil
	}
	f, err := p.find(t)
	if err == nil && key != "" && t.repeatable(f) {
		p.options.store.Put(key, t.pack(f))
	}
	return f, err
}

// keptReport is a proof's report, which is good while its inputs are unchanged.
type keptReport struct {
	Inputs front.Inputs
	Report *report.Proof
}

// reportKey is "" if the report is not kept. Positions in it are relative to the working directory.
func (o Options) reportKey(path string, source *prooffile.Proof) string {
	folder, err := os.Getwd()
	if err != nil || o.store == nil || source == nil || o.Shard.Count > 0 {
		return ""
	}
	sum, err := fingerprint.Of(o.storeKey, folder, path, source.Files, source.Digest, o.Scope, o.NoReduce)
	if err != nil {
		return ""
	}
	return "report " + sum
}

func (o Options) recallReport(path string) *report.Proof {
	if o.store == nil {
		return nil
	}
	started := time.Now()
	source, err := prooffile.Read(path)
	var kept keptReport
	if key := o.reportKey(path, source); err != nil || key == "" || !o.store.Get(key, &kept) || !kept.Inputs.Unchanged() {
		return nil
	}
	for _, entry := range kept.Report.Obligations {
		entry.Cached = entry.Engine != textEngine
	}
	kept.Report.Seconds = seconds(time.Since(started))
	return kept.Report
}

func (o Options) keepReport(p *plan) {
	if key := o.reportKey(p.report.File, p.source); key != "" && p.inputs != nil {
		o.store.Put(key, keptReport{*p.inputs, p.report})
	}
}
