// Package check runs the pipeline: it loads proofs, asks the rules for their
// obligations, has the engine decide them, and fills in a report.
package check

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/front"
	"github.com/movercheck/movercheck/internal/obligation"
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
	NoCache  bool              // decide every obligation afresh, and store no verdict
	Progress func(line string) // called every so often during a long check, and with "" when that ends
}

// Run checks proof files. It reads them all first, so that bad input is refused
// at once, as one or more *diag.Error. Any other error is a fault in the
// checker. If ctx ends, what is not yet known is reported as undecided.
func Run(ctx context.Context, paths []string, options Options) (*report.Report, error) {
	checked, err := Inspect(ctx, paths, options)
	if err != nil {
		return nil, err
	}
	return ReportOf(checked), nil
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
	plans := make([]*plan, len(paths))
	var errs []error
	for i, path := range paths {
		plans[i], err = within(ctx, options, path, func(ctx context.Context) (*plan, error) {
			return makePlan(ctx, &loader, path, overrides, options.NoReduce)
		})
		errs = append(errs, err)
	}
	return plans, errors.Join(errs...)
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
		p.spent = time.Since(started)
	}
	return p, err
}

func (p *plan) decide(ctx context.Context, options Options) error {
	started := time.Now()
	ctx, stop := options.limit(ctx, p.spent)
	defer stop()
	pool := newPool(ctx, options)
	defer pool.showProgress(p.report.File, started.Add(-p.spent))()
	if err := pool.decide(p.tasks); err != nil {
		return err
	}
	p.conclude()
	var err error
	if p.report.Replicated != nil {
		err = p.weakestDelivery(pool)
	} else if p.report.Verdict == obligation.Refuted {
		p.report.FollowUp, err = p.followUp(pool)
	}
	err = errors.Join(err, p.dropNeedlessAssumptions(pool))
	p.report.Seconds = float64((p.spent + time.Since(started)).Milliseconds()) / 1000
	return err
}
