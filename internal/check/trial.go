package check

import (
	"context"
	"time"

	"github.com/movercheck/movercheck/internal/front"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/program"
	"github.com/movercheck/movercheck/internal/prooffile"
	"github.com/movercheck/movercheck/internal/report"
)

// Trial decides the obligations of variations on one proof, all within that proof's limits.
type Trial struct {
	Source *prooffile.Proof // it may claim nothing
	Model  *ir.Model

	overrides []prooffile.ScopeEntry
	pool      *pool
	tasks     map[*report.Obligation]*task
}

// Variation is a proof's obligations, none of them decided yet.
type Variation struct {
	Ranges [][]report.Range
	Scopes []*program.Proof // one for each of Ranges
	Items  []Item
}

// Try reads a proof and its model for work to vary. Its errors are as for Run.
func Try(ctx context.Context, path string, options Options, work func(*Trial) error) (err error) {
	defer recoverInto(&err)
	options = options.withDefaults()
	t := &Trial{tasks: map[*report.Obligation]*task{}}
	for _, text := range options.Scope {
		entry, err := prooffile.ParseScopeFlag(text)
		if err != nil {
			return err
		}
		t.overrides = append(t.overrides, entry)
	}
	if t.Source, err = prooffile.Read(path); err != nil {
		return err
	}
	started := time.Now()
	ctx, stop := options.limit(ctx, 0)
	defer stop()
	if t.Model, err = new(front.Loader).Load(ctx, request(t.Source)); err != nil && ctx.Err() != nil {
		return OutOfBudget{context.Cause(ctx)}
	} else if err != nil {
		return err
	}
	t.pool = newPool(ctx, options)
	defer t.pool.showProgress(path, started)()
	return work(t)
}

// OutOfBudget is the error of a model or a variation that could not be set up before the limits ended.
type OutOfBudget struct{ Cause error }

func (e OutOfBudget) Error() string { return e.Cause.Error() }

// Vary binds some claims to a model, in each of their scopes.
func (t *Trial) Vary(model *ir.Model, source *prooffile.Proof) (*Variation, error) {
	p, err := abandonable(t.pool.ctx, func() (*plan, error) {
		p := &plan{report: &report.Proof{}}
		err := p.instantiate(model, source, t.overrides)
		p.listTasks(true)
		return p, err
	})
	if p == nil && t.pool.ctx.Err() != nil {
		return nil, OutOfBudget{context.Cause(t.pool.ctx)}
	}
	if err != nil {
		return nil, err
	}
	for _, task := range p.tasks {
		t.tasks[task.entry] = task
	}
	checked := p.checked()
	return &Variation{Ranges: p.report.Scopes, Scopes: checked.Scopes, Items: checked.Items}, nil
}

// Decide fills in the entries of some items of this trial's variations.
func (t *Trial) Decide(items []Item) error {
	tasks := make([]*task, 0, len(items))
	for _, item := range items {
		tasks = append(tasks, t.tasks[item.Entry])
	}
	return t.pool.decide(tasks)
}
