package check

import (
	"context"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
	"github.com/movercheck/movercheck/internal/prooffile"
	"github.com/movercheck/movercheck/internal/report"
)

// Checked is a proof's report and what it was made from. Source and Model are
// nil if the limits ended before the proof could be set up.
type Checked struct {
	Report *report.Proof
	Source *prooffile.Proof
	Model  *ir.Model
	Scopes []*program.Proof // the proof in each of Report.Scopes
	Items  []Item           // one for each of Report.Obligations
	Asides []Item           // the refutations outside those: the follow-up's, and those under other deliveries
}

// Item is a decided obligation.
type Item struct {
	*obligation.Obligation
	Entry *report.Obligation
	Proof *program.Proof // in the obligation's scope
	Layer int            // an index into Proof.Layers, or past them for a claim about runs
	Run   *obligation.Witness
}

// Inspect is Run for tools that need more than the report.
func Inspect(ctx context.Context, paths []string, options Options) (_ []*Checked, err error) {
	defer recoverInto(&err)
	if paths, err = prooffile.Find(paths); err != nil {
		return nil, err
	}
	plans, err := decidePlans(ctx, paths, options.withDefaults())
	if err != nil {
		return nil, err
	}
	var all []*Checked
	for _, p := range plans {
		all = append(all, p.checked())
	}
	return all, nil
}

func (p *plan) checked() *Checked {
	c := &Checked{Report: p.report, Source: p.source, Model: p.model}
	for _, in := range p.instances {
		c.Scopes = append(c.Scopes, in.Proof)
	}
	for _, t := range p.tasks {
		c.Items = append(c.Items, t.item())
	}
	for _, t := range p.refutedAside {
		c.Asides = append(c.Asides, t.item())
	}
	return c
}

func (t *task) item() Item { return Item{&t.Obligation, t.entry, t.proof, t.layer, t.witness} }

// ReportOf gathers the proofs' reports.
func ReportOf(checked []*Checked) *report.Report {
	all := &report.Report{Version: report.Version}
	for _, c := range checked {
		all.Proofs = append(all.Proofs, c.Report)
	}
	return all
}
