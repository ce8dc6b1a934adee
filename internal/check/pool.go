package check

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/movercheck/movercheck/internal/counterexample"
	"github.com/movercheck/movercheck/internal/engine"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/report"
)

// textEngine names what decides an obligation about the program's text.
const textEngine = "static"

const (
	fuzzEngine = "fuzz"
	smtEngine  = "smt"
)

// Engines are the values of Options.Engine.
var Engines = []string{engine.Name, fuzzEngine, smtEngine}

// patience is how long an obligation has a core to itself. After that the next
// one starts too, so that a huge one cannot keep the small ones from a verdict.
const patience = 2 * time.Second

// pool decides the obligations of one proof, on all cores and within one budget.
type pool struct {
	ctx            context.Context
	options        Options
	budget         *engine.Budget
	decided, total atomic.Int64
	unrepeatable   atomic.Bool // some finding came from a worker, or is due to a budget
	joint          sync.Map    // what tasks share: a joint search's result, and the solver
}

func newPool(ctx context.Context, options Options) *pool {
	return &pool{ctx: ctx, options: options, budget: engine.NewBudget(ctx, options.Memory, options.Cores)}
}

func (p *pool) decide(tasks []*task) error {
	pieces := leaves(tasks)
	p.total.Add(int64(len(pieces)))
	cores, errs := make(chan struct{}, p.options.Cores), make([]error, len(pieces))
	var running sync.WaitGroup
	for i, t := range pieces {
		cores <- struct{}{}
		release := sync.OnceFunc(func() { <-cores })
		running.Go(func() {
			defer release()
			defer time.AfterFunc(patience, release).Stop()
			if err := p.decideOne(t); err != nil {
				errs[i] = fmt.Errorf("deciding %s: %w", t.entry.ID, err)
			}
			p.decided.Add(1)
		})
	}
	running.Wait()
	for _, t := range tasks {
		t.join()
	}
	return errors.Join(errs...)
}

// needsEngine reports whether the task is still open, and cannot be settled from the program's text.
func (t *task) needsEngine() bool {
	return t.entry.Verdict == "" && t.Fault == nil && (t.Local != nil || t.Search != nil)
}

func (p *pool) decideOne(t *task) error {
	switch {
	case t.entry.Verdict != "":
	case t.needsEngine():
		found, err := p.findWithinLimits(t)
		if err != nil {
			return err
		}
		t.record(found)
	case t.Fault != nil:
		t.record(finding{engine: textEngine, Result: obligation.Result{Verdict: obligation.Refuted}, counterexample: counterexample.OfFault(t.Fault)})
	default:
		t.record(finding{engine: textEngine, Result: obligation.Result{Verdict: obligation.Holds}})
	}
	return p.confirmInFull(t)
}

func (p *pool) findWithinLimits(t *task) (finding, error) {
	if t.moot() {
		return p.undecided("an earlier part of it is refuted"), nil
	}
	found, err := abandonable(p.ctx, func() (finding, error) { return p.recallOrFind(t) })
	if err != nil && errors.Is(err, context.Cause(p.ctx)) {
		found, err = p.undecided(err.Error()), nil
	}
	if !t.repeatable(found) {
		p.unrepeatable.Store(true)
	}
	return found, err
}

func (p *pool) undecided(reason string) finding {
	return finding{engine: p.options.Engine, Result: obligation.Result{Verdict: obligation.Undecided, Reason: reason}}
}

func (p *pool) engineFor(t *task) string {
	if t.isAside {
		return engine.Name
	}
	return p.options.Engine
}

func (p *pool) find(t *task) (finding, error) {
	switch p.engineFor(t) {
	case fuzzEngine:
		return p.fuzz(t)
	case smtEngine:
		return p.solve(t)
	default:
		return p.exhaust(t)
	}
}

func (p *pool) exhaust(t *task) (finding, error) {
	return replayed(engine.Name, &t.Obligation, p.result(t))
}

func (p *pool) result(t *task) obligation.Result {
	if local := t.Local; local != nil {
		if p.engineFor(t) == engine.Name { // the parts of other engines are not these
			local = engine.Part(local, t.part.index, t.part.count)
		}
		return engine.DecideLocal(p.budget, local)
	}
	if t.Joint != nil {
		once, _ := p.joint.LoadOrStore(t.Joint, sync.OnceValue(func() obligation.Result { return engine.DecideSearch(p.budget, t.Joint) }))
		if result := once.(func() obligation.Result)(); result.Verdict != obligation.Refuted {
			if t.repeatsJoint {
				result.Cases, result.Cuts = 0, 0
			}
			return result
		}
	}
	return engine.DecideSearch(p.budget, t.Search)
}

// showProgress reports now and then, until the function that it returns is called.
func (p *pool) showProgress(file string, started time.Time) (stop func()) {
	if p.options.Progress == nil {
		return func() {}
	}
	done := make(chan struct{})
	var ticking sync.WaitGroup
	ticking.Go(func() {
		defer p.options.Progress("")
		for tick := time.Tick(time.Second); ; {
			select {
			case <-done:
				return
			case <-tick:
				cases, states := p.budget.Progress()
				p.options.Progress(report.Progress(file, int(p.decided.Load()), int(p.total.Load()), cases, states, time.Since(started).Seconds()))
			}
		}
	})
	return func() {
		close(done)
		ticking.Wait()
	}
}
