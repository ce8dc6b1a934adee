package check

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/counterexample"
	"github.com/movercheck/movercheck/internal/engine"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/report"
)

// finding is an engine's result, with its witness replayed.
type finding struct {
	obligation.Result
	engine         string
	cached         bool
	replayedAs     *obligation.Obligation // in a wider scope, if the witness needs one
	counterexample *report.Counterexample
	hint           string // what to try if it is undecided, in place of shrinking the scope
	fuzzed         *report.Fuzzed
	solved         *report.Solved
}

// replayed has the reference evaluator confirm a refutation of o.
func replayed(engineName string, o *obligation.Obligation, result obligation.Result) (f finding, err error) {
	if f = (finding{engine: engineName, Result: result}); f.Verdict == obligation.Refuted {
		f.replayedAs = o
		if f.counterexample, err = counterexample.Replay(o, f.Witness); err != nil {
			err = fmt.Errorf("the reference evaluator rejects the %s engine's counterexample: %w", engineName, err)
		}
	}
	return f, err
}

func (t *task) record(f finding) {
	e := t.entry
	e.Engine, e.Verdict, e.Cases, e.Cuts = f.engine, f.Verdict, f.Cases, f.Cuts
	e.Fuzzed, e.Solved, e.Cached, t.witness = f.fuzzed, f.solved, f.cached, f.Witness
	if f.replayedAs != nil {
		t.Obligation = *f.replayedAs
	}
	defer func() { t.refuted.Store(e.Verdict == obligation.Refuted) }()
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
	case f.Verdict == obligation.Undecided && t.Joint != nil && t.repeatable(f):
		e.Message, e.Hint = f.Reason, "This search has that bound only while the replicas have some fault. Mend the others first, or use --no-reduce."
	case f.Verdict == obligation.Undecided:
		if e.Message = f.Reason; f.Reason != errInterrupted.Error() {
			e.Hint = cmp.Or(f.hint, shrinkHint(t))
		}
	case t.Wanted && f.Verdict == obligation.Refuted:
		if e.Verdict, e.Cuts = obligation.Holds, 0; t.Search != nil {
			e.Witness = f.counterexample
		}
		if f.engine == fuzzEngine {
			e.Verdict = obligation.Tested // the witness may lie outside the scope
		}
	case t.Wanted && t.Search != nil:
		nothing := &report.Failure{Text: fmt.Sprintf("it is false in every one of the states, which number %d", f.States)}
		e.Verdict, e.Message, e.Hint, e.Counterexample = obligation.Refuted, t.Failure, t.Hint, &report.Counterexample{Failure: nothing}
	case t.Wanted:
		e.Verdict, e.Message, e.Hint = obligation.Undecided, t.Failure, t.Hint
	case f.Verdict == obligation.Refuted && t.Doubt:
		e.Verdict, e.Message, e.Hint = obligation.Undecided, t.Failure+": "+f.counterexample.Failure.Text, t.Hint
	case f.Verdict == obligation.Refuted:
		e.Message, e.Hint, e.Counterexample, e.OutsideScope = t.Failure, t.Hint, f.counterexample, len(t.widening(f)) > 0
		if slices.ContainsFunc(f.counterexample.Steps, func(s report.Step) bool { return s.Kind == report.GivesUp }) {
			e.Hint = strings.TrimSpace(e.Hint + " A client gives up on a call here. If yours never do, put `give-up: false` under `search`.")
		}
	}
}
