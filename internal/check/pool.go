package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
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
	joint          sync.Map // *obligation.Search to the func that decides it once
}

func newPool(ctx context.Context, options Options) *pool {
	return &pool{ctx: ctx, options: options, budget: engine.NewBudget(ctx, options.Memory, options.Cores)}
}

func (p *pool) decide(tasks []*task) error {
	p.total.Add(int64(len(tasks)))
	cores, errs := make(chan struct{}, p.options.Cores), make([]error, len(tasks))
	var running sync.WaitGroup
	for i, t := range tasks {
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
	return errors.Join(errs...)
}

// finding is an engine's result, with its witness replayed.
type finding struct {
	obligation.Result
	engine         string
	counterexample *report.Counterexample
	hint           string // what to try if it is undecided, in place of shrinking the scope
	fuzzed         *report.Fuzzed
	solved         *report.Solved
}

func (p *pool) decideOne(t *task) error {
	switch {
	case t.entry.Verdict != "":
		return nil
	case t.Fault != nil:
		t.record(finding{engine: textEngine, Result: obligation.Result{Verdict: obligation.Refuted}, counterexample: counterexample.OfFault(t.Fault)})
		return nil
	case t.Local == nil && t.Search == nil:
		t.record(finding{engine: textEngine, Result: obligation.Result{Verdict: obligation.Holds}})
		return nil
	}
	found, err := abandonable(p.ctx, func() (finding, error) { return p.find(t) })
	if err != nil && errors.Is(err, context.Cause(p.ctx)) {
		found, err = finding{engine: cmp.Or(p.options.Engine, engine.Name), Result: obligation.Result{Verdict: obligation.Undecided, Reason: err.Error()}}, nil
	}
	if err == nil {
		t.record(found)
	}
	return err
}

func (p *pool) find(t *task) (finding, error) {
	switch p.options.Engine {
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

// replayed has the reference evaluator confirm a refutation of o.
func replayed(engineName string, o *obligation.Obligation, result obligation.Result) (f finding, err error) {
	if f = (finding{engine: engineName, Result: result}); f.Verdict == obligation.Refuted {
		if f.counterexample, err = counterexample.Replay(o, f.Witness); err != nil {
			err = fmt.Errorf("the reference evaluator rejects the %s engine's counterexample: %w", engineName, err)
		}
	}
	return f, err
}

func (p *pool) result(t *task) obligation.Result {
	if t.Local != nil {
		return engine.DecideLocal(p.budget, t.Local)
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

func (t *task) record(f finding) {
	e := t.entry
	e.Engine, e.Verdict, e.Cases, e.Cuts = f.engine, f.Verdict, f.Cases, f.Cuts
	e.Fuzzed, e.Solved, t.witness = f.fuzzed, f.solved, f.Witness
	if t.Search != nil {
		e.States = &f.States
	}
	if t.Wanted && t.Search != nil && f.Verdict == obligation.Holds && f.Cuts > 0 {
		f.Verdict, f.Reason, e.Verdict = obligation.Undecided, obligation.CutShort, obligation.Undecided
	}
	switch {
	case f.Reason == obligation.CutShort:
		e.Message, e.Hint = f.Reason, "This claim needs every run whole. Widen the scope until nothing is cut, or bound the model."
	case strings.HasPrefix(f.Reason, engine.NoStart):
		e.Message, e.Hint = f.Reason, "The state starts at its zero value unless a //mover:init method sets it. That has to run, and to end inside the scope."
	case f.Verdict == obligation.Undecided:
		if e.Message = f.Reason; f.Reason != errInterrupted.Error() {
			e.Hint = cmp.Or(f.hint, shrinkHint(t))
		}
	case t.Wanted && f.Verdict == obligation.Refuted:
		if e.Verdict, e.Cuts = obligation.Holds, 0; t.Search != nil {
			e.Witness = f.counterexample
		}
	case t.Wanted && t.Search != nil:
		nothing := &report.Failure{Text: fmt.Sprintf("it is false in every one of the states, which number %d", f.States)}
		e.Verdict, e.Message, e.Hint, e.Counterexample = obligation.Refuted, t.Failure, t.Hint, &report.Counterexample{Failure: nothing}
	case t.Wanted:
		e.Verdict, e.Message, e.Hint = obligation.Undecided, t.Failure, t.Hint
	case f.Verdict == obligation.Refuted && t.Doubt:
		e.Verdict, e.Message, e.Hint = obligation.Undecided, t.Failure+": "+f.counterexample.Failure.Text, t.Hint
	case f.Verdict == obligation.Refuted:
		e.Message, e.Hint, e.Counterexample = t.Failure, t.Hint, f.counterexample
		if slices.ContainsFunc(f.counterexample.Steps, func(s report.Step) bool { return s.Kind == report.GivesUp }) {
			e.Hint = strings.TrimSpace(e.Hint + " A client gives up on a call here. If yours never do, put `give-up: false` under `search`.")
		}
	}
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
