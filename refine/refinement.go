package refine

import (
	"fmt"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// refinement: at most one block changes visible state, and it does what the
// specification does; every path that returns has a block that matches, results included.
func refinement(l *program.Layer) []obligation.Obligation {
	var all []obligation.Obligation
	for _, r := range l.Refinements {
		all = append(all, obligation.Obligation{
			Rule: "refinement", Subjects: []string{r.From.Name, r.To.Name}, Pos: r.From.Pos,
			Claim:   fmt.Sprintf("%s acts as one step of %s", r.From.Name, r.To.Name),
			Failure: fmt.Sprintf("%s does not refine %s", r.From.Name, r.To.Name),
			Hint:    "One block must do all that the specification does, from the state in which that block starts. The others may change hidden fields only.",
			Local:   l.Local(newMatcher(l, r).run()),
		})
	}
	if len(l.Hide) > 0 {
		all = append(all, staysHidden(l))
	}
	return all
}

// matcher compares each block with the specification.
//
// A block that a yield follows does not know the procedure's results yet. So
// they are guessed at the start, and a path whose guess was wrong is dropped at
// its return, by which time it has met every demand that needs no results.
type matcher struct {
	*program.Blocks
	step    program.Step
	guess   []*ir.Var
	matched *ir.Var // a block that may stand for the whole call gives the guessed results

	// doubt, if set, comes after each match, and is all that can fail.
	doubt func(results []ir.Expr, matched ir.Expr) []ir.Stmt
}

func newMatcher(l *program.Layer, r program.Step) *matcher {
	return &matcher{Blocks: l.Blocks(r.From, program.Assumed), step: r, matched: ir.NewVar("matched", ir.Bool)}
}

func (m *matcher) match(title string, results []ir.Expr) ([]ir.Stmt, ir.Expr) {
	spec := m.Call.Of(m.step.To)
	body, matched := m.Before.Match(title, program.Assumed, []program.Call{spec}, ir.ReadAll(spec.Results)[:len(results)], results)
	if m.doubt != nil {
		body = append(body, m.doubt(results, matched)...)
	}
	return body, matched
}

func (m *matcher) demand(cond ir.Expr, text string) ir.Stmt {
	if m.doubt != nil {
		return &ir.Assume{Cond: cond}
	}
	return ir.Demand(m.step.From.Pos, cond, text)
}

const secondChange = "a second block changes visible state"

func (m *matcher) atYield() []ir.Stmt {
	anyResults, isStep := m.match("specified", nil)
	guessed, isMatch := m.match("", ir.ReadAll(m.guess))
	matched := ir.Read(m.matched)
	return []ir.Stmt{&ir.If{
		Cond: m.Before.Changed(),
		Then: slices.Concat(
			[]ir.Stmt{m.demand(ir.Not(ir.Read(m.Changed)), secondChange)},
			anyResults, []ir.Stmt{m.demand(isStep, "this block changes visible state, but not as "+m.step.To.Name+" can")},
			guessed, []ir.Stmt{ir.Set(matched, isMatch)}),
		Else: []ir.Stmt{ir.When(ir.Not(ir.Or(ir.Read(m.Changed), matched)), append(slices.Clip(guessed), ir.Set(matched, isMatch))...)},
	}}
}

func (m *matcher) run() []ir.Stmt {
	flat, results := m.Layer.Flat(m.step.From), ir.ReadAll(m.Call.Results)
	m.Declare, m.AtYield = ir.Declare([]*ir.Var{m.matched}, nil), m.atYield
	var checkGuess []ir.Stmt
	if ir.Has[*ir.Yield](flat) {
		m.guess = ir.Twins(m.Call.Results)
		for i, guess := range m.guess {
			m.Declare = append(m.Declare, &ir.Choose{Var: guess, Range: ir.Covered})
			checkGuess = append(checkGuess, &ir.Cover{Value: results[i]})
		}
		checkGuess = append(checkGuess, &ir.Assume{Cond: ir.AllEqual(ir.ReadAll(m.guess), results)})
	}
	lastMatches, isMatch := m.match("specified", results)
	lastMatches = append(lastMatches, m.demand(isMatch, "no block does what "+m.step.To.Name+" does"))
	changedBefore := ir.Read(m.Changed)
	return slices.Concat(m.Run(flat), checkGuess, []ir.Stmt{&ir.If{
		Cond: changedBefore,
		Then: []ir.Stmt{
			m.demand(ir.Not(m.Before.Changed()), secondChange),
			m.demand(ir.Read(m.matched), "the block that changed visible state cannot give these results"),
		},
		Else: []ir.Stmt{ir.When(ir.Or(ir.Not(ir.Read(m.matched)), m.Before.Changed()), lastMatches...)},
	}})
}

// staysHidden: the specifications, and all that later layers run or claim, leave hidden fields alone.
func staysHidden(l *program.Layer) obligation.Obligation {
	o := obligation.Obligation{
		Rule: "refinement", Detail: "hidden", Pos: l.Pos,
		Hint:  "After this layer nothing keeps a hidden field up to date. Refine this code too, or do not hide the field.",
		Claim: "no specification and no later layer touches a hidden field",
	}
	remaining := specsOf(l)
	for later := l.Next; later != nil; later = later.Next {
		remaining = slices.Concat(remaining, later.Actions, later.Procedures, later.Invariants, later.Always, specsOf(later))
		for _, step := range later.Abstractions {
			remaining = append(remaining, step.From)
		}
	}
	for _, field := range l.Hide {
		o.Subjects = append(o.Subjects, field.Name)
		if i := slices.IndexFunc(remaining, func(fn *ir.Func) bool { return program.Footprint(fn)[field] }); i >= 0 && o.Fault == nil {
			fn := remaining[i]
			o.Pos, o.Failure = fn.Pos, fmt.Sprintf("%s is hidden, but %s touches it", field.Name, fn.Name)
			o.Fault = &obligation.Fault{Calls: []obligation.LabelledCall{{Name: fn.Name, Pos: fn.Pos, Remark: "touches " + field.Name}}}
		}
	}
	return o
}
