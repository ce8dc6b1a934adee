package check

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
	"github.com/movercheck/movercheck/internal/report"
)

// implied is an assumption that nobody wrote: that an entry point neither panics nor exceeds a size.
type implied struct {
	report.Assumption
	action *ir.Func
	text   string // of the assertions
}

func (p *plan) listAssumptions(proof *program.Proof) {
	for _, entry := range proof.Real.Entries {
		written := proof.Real.Callee(entry)
		if written.Part != ir.NoPart && written.Part != ir.PartOperation {
			continue // a search checks its gate
		}
		for _, fn := range proof.Versions(entry) {
			a := report.Assumption{Entry: entry, Throughout: fn.Role != ir.Procedure && written.Role == ir.Procedure}
			for _, claim := range fn.Requires {
				a.Condition, a.Position = claim.Name, claim.Pos
				p.assume(a)
			}
			// The search for `always` assumes no gate of its layer's actions.
			searched := slices.ContainsFunc(proof.Layers, func(l *program.Layer) bool {
				return len(l.Always) > 0 && l.Callee(entry).Name == fn.Name && (p.report.Reduced || l.RunsRealActions())
			})
			if fn.Role != ir.Procedure && !searched {
				p.assumeGates(a, fn)
			}
		}
	}
}

func (p *plan) assumeGates(a report.Assumption, action *ir.Func) {
	for _, gate := range ir.Find[*ir.Assert](action.Body) {
		a.Condition, a.Position = gate.Text, gate.Pos
		if gate.Cause != ir.Gate {
			a.Condition = "it does not fail with: " + gate.Text
			if !slices.ContainsFunc(p.implied, func(known implied) bool { return known.action == action && alike(known.Assumption, a) }) {
				p.implied = append(p.implied, implied{a, action, gate.Text})
			}
		}
		p.assume(a)
	}
}

func (p *plan) assume(a report.Assumption) {
	if !slices.ContainsFunc(p.report.Assumptions, func(known report.Assumption) bool { return alike(known, a) }) {
		p.report.Assumptions = append(p.report.Assumptions, a)
	}
}

func alike(a, b report.Assumption) bool {
	a.Position = b.Position
	return a == b
}

// dropNeedlessAssumptions drops each implied one that no state of any scope can break. No verdict depends on this.
func (p *plan) dropNeedlessAssumptions(pool *pool) error {
	var needed []report.Assumption
	for _, a := range p.implied {
		var tasks []*task
		for _, in := range p.instances {
			versions := in.Versions(a.Entry)
			action := versions[slices.IndexFunc(versions, func(fn *ir.Func) bool { return fn.Name == a.action.Name })]
			tasks = append(tasks, in.enlist([]obligation.Obligation{neverFails(in.Real, action, a.text)}, "assumptions", 0)...)
		}
		if err := pool.decide(tasks); err != nil {
			return err
		}
		if slices.ContainsFunc(tasks, isOpen) {
			needed = append(needed, a.Assumption)
		}
	}
	p.report.Assumptions = slices.DeleteFunc(p.report.Assumptions, func(a report.Assumption) bool {
		return slices.ContainsFunc(p.implied, func(other implied) bool { return alike(other.Assumption, a) }) &&
			!slices.ContainsFunc(needed, func(other report.Assumption) bool { return alike(other, a) })
	})
	return nil
}

// isOpen is also true of what is shown only in a window, while other obligations assume it beyond.
func isOpen(t *task) bool {
	return t.entry.Verdict != obligation.Holds || t.entry.Solved != nil && len(t.entry.Solved.Windowed) > 0
}

// neverFails says that no call of the action gets as far as a false assertion with this text.
func neverFails(l *program.Layer, action *ir.Func, text string) obligation.Obligation {
	call, choose := program.AnyCall(action)
	run := ir.Rewrite(call.Run(program.Checked), func(s ir.Stmt) ([]ir.Stmt, bool) {
		if assert, ok := s.(*ir.Assert); ok && assert.Text != text {
			return program.Assumed.Apply(s)
		}
		return nil, false
	})
	return obligation.Obligation{Rule: "gate", Subjects: []string{action.Name}, Local: &obligation.Local{World: l.World, Body: append(choose, run...)}}
}
