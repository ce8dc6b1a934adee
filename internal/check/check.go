// Package check runs the pipeline: it loads proofs, asks the rules for their
// obligations, has the engine decide them, and fills in a report.
package check

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"time"

	"github.com/movercheck/movercheck/internal/cache"
	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/front"
	"github.com/movercheck/movercheck/internal/prooffile"
	"github.com/movercheck/movercheck/internal/report"
)

// Options vary a check. The zero value is the defaults.
type Options struct {
	Scope    []string      // each Name=VALUE; overrides the proof files
	NoReduce bool          // search the real actions and use no claim
	Timeout  time.Duration // for each proof
	Memory   int64         // bytes
	Cores    int
	Engine   string // one of Engines; the first if empty
	Fuzz     FuzzOptions
	SMT      SMTOptions
	Cache    string // the folder for verdicts; none are kept if it is empty
	Shard    Shard
	Workers  Workers           // if set, decides the proofs' own obligations
	Progress func(line string) // called every so often during a long check, and with "" when that ends

	store    *cache.Store
	storeKey string
}

// Run checks proof files. It reads them all first, so that bad input is refused
// at once, as one or more *diag.Error. Any other error is a fault in the
// checker. If ctx ends, what is not yet known is reported as undecided.
func Run(ctx context.Context, paths []string, options Options) (_ *report.Report, err error) {
	defer recoverInto(&err)
	if paths, err = prooffile.Find(paths); err != nil {
		return nil, err
	}
	options = options.withDefaults()
	result, changed := &report.Report{Version: report.Version}, []string{}
	for _, path := range paths {
		kept := options.recallReport(path)
		if result.Proofs = append(result.Proofs, kept); kept == nil {
			changed = append(changed, path)
		}
	}
	plans, err := decidePlans(ctx, changed, options)
	if err != nil {
		return nil, err
	}
	for _, p := range plans {
		result.Proofs[slices.Index(result.Proofs, nil)] = p.report
	}
	return result, nil
}

func decidePlans(ctx context.Context, paths []string, options Options) ([]*plan, error) {
	plans, err := makePlans(ctx, paths, options)
	if err != nil {
		return nil, err
	}
	if options.Shard.Count > 0 {
		deal(plans, options.Shard.Count)
	}
	for _, p := range plans {
		if err := p.decide(ctx, options); err != nil {
			return nil, err
		}
	}
	return plans, nil
}

func makePlans(ctx context.Context, paths []string, options Options) (_ []*plan, err error) {
	if options.Engine == smtEngine {
		if err := options.SMT.ready(); err != nil {
			return nil, err
		}
	}
	var overrides []prooffile.ScopeEntry
	for _, text := range options.Scope {
		entry, err := prooffile.ParseScopeFlag(text)
		if err != nil {
			return nil, err
		}
		overrides = append(overrides, entry)
	}
	var loader front.Loader
	var errs []error
	plans, started := make([]*plan, len(paths)), time.Now()
	for i, path := range paths {
		plans[i], err = within(ctx, options, path, func(ctx context.Context) (*plan, error) {
			return makePlan(ctx, &loader, path, overrides, options.NoReduce)
		})
		errs = append(errs, err)
	}
	if err := errors.Join(errs...); err != nil {
		return nil, err
	}
	// A plan with no source was abandoned, and may still be loading.
	if options.store != nil && len(plans) > 0 && !slices.ContainsFunc(plans, func(p *plan) bool { return p.source == nil }) {
		if inputs, settled := loader.Inputs(started); settled {
			for _, p := range plans {
				p.inputs = &inputs
			}
		}
	}
	return plans, nil
}

// IsBadInput reports whether an error of Run is the user's alone.
func IsBadInput(err error) bool {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, part := range joined.Unwrap() {
			if !IsBadInput(part) {
				return false
			}
		}
		return true
	}
	var positioned *diag.Error
	return errors.As(err, &positioned)
}

func recoverInto(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%v\n%s", cause, debug.Stack())
	}
}

// within makes a plan inside the limits. If they end first, the plan is one undecided obligation.
func within(ctx context.Context, options Options, path string, prepare func(context.Context) (*plan, error)) (*plan, error) {
	started := time.Now()
	ctx, stop := options.limit(ctx, 0)
	defer stop()
	p, err := abandonable(ctx, func() (*plan, error) { return prepare(ctx) })
	if ctx.Err() != nil && p == nil {
		p, err = unprepared(path, context.Cause(ctx)), nil
	}
	if p != nil {
		p.spent, p.report.Engine = time.Since(started), options.Engine
		for _, t := range p.tasks {
			t.split(options.parts(t))
		}
		p.focus(options)
	}
	return p, err
}

func (p *plan) decide(ctx context.Context, options Options) error {
	started := time.Now()
	ctx, stop := options.limit(ctx, p.spent)
	defer stop()
	pool := newPool(ctx, options)
	defer pool.showProgress(p.report.File, started.Add(-p.spent))()
	decide := p.decideWhole
	if options.Shard.Count > 0 {
		decide = p.decideShare
	}
	if err := errors.Join(decide(pool), p.dropNeedlessAssumptions(pool)); err != nil {
		return err
	}
	if p.report.Seconds = seconds(p.spent + time.Since(started)); !pool.unrepeatable.Load() {
		options.keepReport(p)
	}
	if p.report.Shard != nil {
		return p.report.Seal()
	}
	return nil
}

func (p *plan) decideWhole(pool *pool) error {
	decide := pool.decide
	if pool.options.Workers != nil {
		decide = func([]*task) error { return pool.delegate(p) }
	}
	if err := decide(p.tasks); err != nil {
		return err
	}
	p.conclude()
	return p.explain(pool)
}

func seconds(d time.Duration) float64 { return float64(d.Milliseconds()) / 1000 }
