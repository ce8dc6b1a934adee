package check

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/report"
	"github.com/movercheck/movercheck/internal/smt"
)

// SMTOptions vary the SMT engine.
type SMTOptions struct {
	Solver string // one of smt.Solvers; if empty, the first that is on PATH
	Dump   string // if set, a folder for the queries
}

func (o SMTOptions) ready() error {
	if _, err := smt.Find(o.Solver); err != nil {
		return diag.Errorf(diag.Pos{}, "%v", err)
	}
	if o.Dump != "" {
		return dumpError(os.MkdirAll(o.Dump, 0o777))
	}
	return nil
}

func dumpError(err error) error {
	if err == nil {
		return nil
	}
	return diag.Errorf(diag.Pos{}, "the queries cannot be written: %v", err)
}

// identity is all of the options that a verdict depends on. It is false if a stored verdict will not do.
func (o SMTOptions) identity() (string, bool) {
	program, err := smt.Find(o.Solver)
	if err != nil || o.Dump != "" {
		return "", false
	}
	version, err := program.Version()
	return program.Name + " " + version, err == nil
}

func (p *pool) solver() (*smt.Solver, error) {
	program, err := smt.Find(p.options.SMT.Solver)
	if err != nil {
		return nil, diag.Errorf(diag.Pos{}, "%v", err)
	}
	solver, _ := p.joint.LoadOrStore(program, smt.NewSolver(p.ctx, program, p.options.Timeout, p.options.Memory))
	return solver.(*smt.Solver), nil
}

func (p *pool) solve(t *task) (finding, error) {
	if t.Local == nil {
		return p.exhaustBecause(t, "it is a search")
	}
	if windows := t.proof.Windows(); t.Edges != nil && !slices.ContainsFunc(t.Edges, func(typ *ir.Type) bool { return !windows[typ] }) {
		return p.solveEdge(t)
	}
	if !t.Doubt || t.Edges != nil {
		return p.solveLocal(t, t.Local)
	}
	// The searches still need to start in the windows. All else that is in doubt has to be so for all values.
	rest, testsWindows := withoutWindowTests(t.Local, t.proof.Windows())
	found, err := p.solveLocal(t, rest)
	if err == nil && testsWindows && found.Verdict == obligation.Holds {
		ofRest := found.solved
		found, err = p.exhaustBecause(t, cmp.Or(ofRest.Reason, "it is about the windows"))
		found.solved.Windowed, found.solved.NeedsAllValues = ofRest.Windowed, ofRest.NeedsAllValues
	}
	return found, err
}

// solveEdge decides a doubt about windows that the solver removes. It matters only if another obligation keeps one.
func (p *pool) solveEdge(t *task) (finding, error) {
	solver, err := p.solver()
	if err != nil {
		return finding{}, err
	}
	answer := solver.Decide(smt.Problem{Local: t.Local, Unbounded: t.proof.Windows(), InWindows: true})
	if answer.Unfit != "" {
		found, err := p.exhaust(t)
		if err != nil {
			return found, err
		}
		answer.Result = found.Result
	}
	solved := coverage(t, t.proof.Windows())
	solved.Solver, solved.NeedsAllValues = solver.Name, answer.Verdict == obligation.Refuted
	if solved.NeedsAllValues {
		answer.Result = obligation.Result{Verdict: obligation.Holds}
	}
	answer.Cases = 1
	solved.Query, err = p.options.SMT.dump(t, answer.Query)
	return finding{engine: smtEngine, Result: answer.Result, solved: solved}, err
}

// withoutWindowTests leaves the model's own gates alone, however they look.
func withoutWindowTests(local *obligation.Local, windows map[*ir.Type]bool) (_ *obligation.Local, found bool) {
	rest := *local
	rest.Body = ir.Rewrite(local.Body, func(s ir.Stmt) (_ []ir.Stmt, isTest bool) {
		if test, ok := s.(*ir.If); ok && len(test.Then) == 1 {
			if goal, ok := test.Then[0].(*ir.Assert); ok && goal.Cause == ir.Goal {
				ir.WalkExpr(test.Cond, func(e ir.Expr) {
					bound, ok := e.(*ir.Const)
					isTest = isTest || ok && windows[bound.Of]
				})
			}
		}
		found = found || isTest
		return nil, isTest
	})
	return &rest, found
}

func (p *pool) solveLocal(t *task, local *obligation.Local) (finding, error) {
	solver, err := p.solver()
	if err != nil {
		return finding{}, err
	}
	problem := smt.Problem{Local: local, Unbounded: t.proof.Windows()}
	answer := solver.Decide(problem)
	if answer.Unfit != "" {
		return p.exhaustUnfit(t, answer.Unfit)
	}
	solved := coverage(t, answer.Unbounded)
	solved.Solver, answer.Cases = solver.Name, 1
	if solved.Query, err = p.options.SMT.dump(t, answer.Query); err != nil {
		return finding{}, err
	}
	if mayNeedAllValues(t, answer) {
		problem.InWindows = true
		inWindows := solver.Decide(problem)
		if solved.NeedsAllValues = inWindows.Verdict != answer.Verdict; inWindows.Verdict == obligation.Undecided && inWindows.Unfit == "" {
			answer.Verdict, answer.Reason, answer.Witness = obligation.Undecided, "inside the windows, "+inWindows.Reason, nil
		}
	}
	o := t.Obligation
	o.Local = local
	if answer.Verdict == obligation.Refuted {
		o = o.In(answer.Scope)
	}
	found, err := replayed(smtEngine, &o, answer.Result)
	found.solved, found.hint = solved, "Raise --timeout or --memory, try the other --solver, or check it in its windows with --engine exhaustive."
	return found, err
}

// mayNeedAllValues reports whether an answer that is good for the proof might be another inside the windows.
func mayNeedAllValues(t *task, answer smt.Answer) bool {
	if !t.Wanted {
		return answer.Verdict == obligation.Holds && answer.Picks
	}
	beyond := func(typ *ir.Type) bool { return answer.Scope[typ].Count != t.scope[typ].Count }
	return answer.Verdict == obligation.Refuted && (answer.Picks || slices.ContainsFunc(slices.Collect(maps.Keys(t.scope)), beyond))
}

// demandOneRange keeps a proof from resting on two meanings of a choice. An abstraction may match a step by choosing a
// value beyond the window, say, and a search of it would never make that choice. So where any obligation
// keeps to a window, all have to be true in the windows too.
func (p *plan) demandOneRange() {
	windowed := map[string]*report.Obligation{}
	for _, t := range slices.Backward(p.tasks) {
		if s := t.entry.Solved; s != nil && len(s.Windowed) > 0 {
			windowed[t.entry.Sweep] = t.entry
		}
	}
	for _, t := range p.tasks {
		if e, other := t.entry, windowed[t.entry.Sweep]; other != nil && e.Verdict == obligation.Holds && e.Solved != nil && e.Solved.NeedsAllValues {
			e.Verdict = obligation.Undecided
			e.Message = fmt.Sprintf("it is shown only with values beyond the windows, but %s keeps to the window of %s", other.ID, strings.Join(other.Solved.Windowed, ", "))
			e.Hint = "Widen the scope until it has the values that are needed. --engine exhaustive shows what fails without them."
		}
	}
}

func (p *pool) exhaustBecause(t *task, reason string) (finding, error) {
	found, err := p.exhaust(t)
	found.solved = coverage(t, nil)
	found.solved.Reason = reason
	return found, err
}

// exhaustUnfit decides in its windows an obligation that has no formula. That will not
// do for an invariant with parameters, which the solver assumes for all their values.
func (p *pool) exhaustUnfit(t *task, reason string) (finding, error) {
	found, err := p.exhaustBecause(t, reason)
	for _, choice := range ir.Find[*ir.Choose](t.Local.Body) {
		for part := range choice.Var.Type.Parts() {
			if choice.Range == ir.Keys && t.proof.Windows()[part] && found.Verdict == obligation.Holds {
				found.Verdict = obligation.Undecided
				found.Reason = fmt.Sprintf("other obligations assume it for every %s, but it is shown only in the window, as %s", part.Name, reason)
				found.hint = "Give " + part.Name + " a size, or use --engine exhaustive."
			}
		}
	}
	return found, err
}

// coverage sorts the types that an obligation ranges over into the unbounded ones and the rest.
func coverage(t *task, unbounded map[*ir.Type]bool) *report.Solved {
	layer := t.proof.Real
	vars, funcs := slices.Clone(layer.Fields), slices.Concat(layer.Actions, layer.Procedures)
	if t.Local != nil {
		funcs = append(slices.Clone(t.Local.Premises), &ir.Func{Body: t.Local.Body})
	}
	for i := 0; i < len(funcs); i++ {
		fn := funcs[i]
		vars = append(vars, fn.Params...)
		for _, fact := range ir.Find[*ir.Learn](fn.Body) {
			if !slices.Contains(funcs, fact.Claim) {
				funcs = append(funcs, fact.Claim)
			}
		}
		for _, choice := range ir.Find[*ir.Choose](fn.Body) {
			vars = append(vars, choice.Var)
		}
		for _, each := range ir.Find[*ir.Each](fn.Body) {
			if !each.Counted {
				vars = append(vars, each.Var)
			}
		}
		ir.WalkExprs(fn.Body, func(_ ir.Stmt, e ir.Expr) {
			if count, ok := e.(*ir.Count); ok {
				vars = append(vars, ir.NewVar("", count.Of))
			}
		})
	}
	solved := &report.Solved{Unbounded: []string{}, Bounded: []report.Range{}, Example: t.Wanted}
	windows := t.proof.Windows()
	for part, domain := range layer.Scope {
		occurs := slices.ContainsFunc(vars, func(v *ir.Var) bool {
			return slices.ContainsFunc(slices.Collect(v.Type.Parts()), func(inner *ir.Type) bool {
				return inner == part || inner.Kind == ir.KindSeq && part == ir.SeqLength
			})
		})
		// What a search ranges over is not all in the real program: it may run abstractions and specifications.
		if (occurs || t.Search != nil) && windows[part] && !unbounded[part] {
			solved.Windowed = append(solved.Windowed, part.Name)
		}
		if occurs && unbounded[part] {
			solved.Unbounded = append(solved.Unbounded, part.Name)
		} else if occurs {
			solved.Bounded = append(solved.Bounded, report.Range{Type: part.Name, Values: domain.Format(part)})
		}
	}
	slices.Sort(solved.Unbounded)
	slices.Sort(solved.Windowed)
	slices.SortFunc(solved.Bounded, func(a, b report.Range) int {
		return cmp.Or(cmp.Compare(a.Type, b.Type), cmp.Compare(a.Values, b.Values))
	})
	return solved
}

var unsafeInFileName = regexp.MustCompile(`[^A-Za-z0-9]+`)

// dump names a query's file by its content too, since the ids of different proofs may be the same.
func (o SMTOptions) dump(t *task, query string) (path string, err error) {
	if o.Dump == "" || query == "" {
		return "", nil
	}
	id, meaning := t.entry.ID, "holds if this is unsat"
	if t.Wanted {
		meaning = "asks for an example, and has none if this is unsat"
	}
	name := strings.Trim(unsafeInFileName.ReplaceAllString(id, "-"), "-")
	path = filepath.Join(o.Dump, fmt.Sprintf("%.120s-%.4x.smt2", name, sha256.Sum256([]byte(id+query))))
	return filepath.ToSlash(path), dumpError(os.WriteFile(path, fmt.Appendf(nil, "; %+q %s.\n%s", id, meaning, query), 0o666))
}
