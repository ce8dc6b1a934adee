package explain

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/counterexample"
	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/engine"
	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/report"
	"github.com/movercheck/movercheck/movers"
)

// patience is how long the engine looks for one variant's run, before it settles for a plainer one.
const patience = 2 * time.Second

// variant is an obligation that fails just where a run has shown what the remark says.
type variant struct {
	obligation.Obligation
	remark string
	// matches is the title of the run that follows the remark of the same name, if there is one.
	matches string
}

// arrived ends a variant. It has no text, so it leaves no failure to tell of.
func arrived() ir.Stmt { return ir.Demand(diag.Pos{}, ir.False, "") }

// worked is an example, or only the remark that says why there is none.
type worked struct {
	run    *report.Counterexample
	trace  *eval.Trace
	remark string
}

func (s subject) example(ctx context.Context) (worked, error) {
	switch {
	case s.Entry.Witness != nil:
		run := *s.Entry.Witness
		run.Failure = nil
		return worked{run: &run, remark: "This run shows it."}, nil
	case s.Search != nil:
		return first(ctx, s.sampleRuns(), "There is no whole run to show.")
	case s.Local == nil:
		return worked{remark: s.fromText()}, nil
	case s.Wanted:
		return first(ctx, []variant{{Obligation: *s.Obligation, remark: "This is such a case."}}, "")
	case s.swaps() || s.Rule == "gate-preservation" || s.dropsCall():
		return first(ctx, s.meetings(), "The two calls never meet: in no state of the scope that meets the assumptions can one follow the other.")
	case s.Rule == "failure-preservation":
		return first(ctx, s.lastingFailures(), "The case never arises: no state in the scope meets the assumptions.")
	}
	return first(ctx, s.passes(), "There is no example: no run in the scope meets the assumptions and gets to its end.")
}

func (s subject) fromText() string {
	if s.swaps() {
		return "The two calls never touch the same cell, so their order cannot matter."
	}
	if s.Rule == "reduction" && movers.Shape(s.layer, s.funcs[0]) != "" {
		return fmt.Sprintf("Its calls are %s, where R moves right, L left, B both ways and N neither, * repeats, and | is a yield.", movers.Shape(s.layer, s.funcs[0]))
	}
	return "The program's text settles this, so there is no run to show."
}

// first gives the run of the first variant that has one, and otherwise the reason why there is none.
func first(ctx context.Context, variants []variant, none string) (worked, error) {
	for _, v := range variants {
		switch result := v.decide(ctx); result.Verdict {
		case obligation.Refuted:
			return v.replay(result.Witness)
		case obligation.Undecided:
			none = "A short search found no example."
		}
	}
	return worked{remark: none}, nil
}

func (v variant) replay(witness *obligation.Witness) (example worked, err error) {
	if example.run, err = counterexample.Replay(&v.Obligation, witness); err != nil {
		return worked{}, fmt.Errorf("the reference evaluator rejects a worked example: %w", err)
	}
	if v.tidy(example.run); len(example.run.From)+len(example.run.Steps) == 0 {
		return worked{remark: "It is true with no step to show."}, nil
	}
	if example.remark = v.remark; v.Local != nil {
		example.trace, err = eval.ReplayLocal(v.Local, witness)
	}
	return example, err
}

func (v variant) decide(ctx context.Context) obligation.Result {
	ctx, stop := context.WithTimeout(ctx, patience)
	defer stop()
	budget := engine.NewBudget(ctx, check.DefaultMemory()/2, 1)
	if v.Local != nil {
		return engine.DecideLocal(budget, v.Local)
	}
	return engine.DecideSearch(budget, v.Search)
}

// tidy takes out what only made the variant fail.
func (v variant) tidy(run *report.Counterexample) {
	if run.Attempt != nil && run.Attempt.Title == waiting {
		run.Steps = append(run.Steps, run.Attempt.Steps...)
	}
	run.Failure, run.Attempt = nil, nil
	if i := slices.IndexFunc(run.Steps, func(s report.Step) bool { return s.Kind == report.Tells && s.Call == v.matches }); i >= 0 {
		run.Steps, run.Attempt = run.Steps[:i], &report.Attempt{Title: v.matches, Steps: run.Steps[i+1:]}
	}
}
