package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// waiting is the title of a call that cannot go on.
const waiting = "then"

func (s subject) variant(remark string, body ...[]ir.Stmt) variant {
	local := *s.Local
	local.Body, local.Likely = slices.Concat(body...), true
	return variant{Obligation: obligation.Obligation{Local: &local}, remark: remark}
}

// watched is a variant that ends only where the obligation's own run does, and has done what the watch looks for.
func (s subject) watched(w *watch, remark string) variant {
	end, title := append(w.seen(), arrived()), ""
	body := w.instrument(s.Local.Body)
	hasMatch := slices.ContainsFunc(ir.Find[*ir.Exists](body), func(e *ir.Exists) bool { return e.Title != "" })
	body = ir.Rewrite(body, func(stmt ir.Stmt) ([]ir.Stmt, bool) {
		switch stmt := stmt.(type) {
		case *ir.Assert:
			if stmt.Cause == ir.Goal && strings.HasPrefix(s.Detail, "stable") {
				return end, true
			}
			return []ir.Stmt{&ir.Assume{Cond: stmt.Cond}}, true
		case *ir.Exists:
			if stmt.Title == "" && s.swaps() && stmt.Compares != nil {
				return ir.Declare([]*ir.Var{stmt.Var}, nil), true // a short cut past the run to be shown
			}
			if stmt.Title == "" {
				return []ir.Stmt{stmt}, true
			}
			title = stmt.Title
			return append([]ir.Stmt{program.Maybe(inTheOpen(stmt, end)...)}, stmt), true
		}
		return nil, false
	})
	if !hasMatch && !strings.HasPrefix(s.Detail, "stable") {
		body = append(body, end...)
	}
	v := s.variant(remark, w.declare(), body)
	v.matches = title
	return v
}

// inTheOpen runs the body of an Exists where a replay shows it, and goes on with end where it accepts.
func inTheOpen(e *ir.Exists, end []ir.Stmt) []ir.Stmt {
	body := ir.Rewrite(e.Body, func(stmt ir.Stmt) ([]ir.Stmt, bool) {
		switch stmt.(type) {
		case *ir.Accept:
			return end, true
		case *ir.Exists:
			return []ir.Stmt{stmt}, true
		}
		return nil, false
	})
	if e.Compares != nil {
		body = slices.Insert(body, 0, ir.Stmt(&ir.Note{Kind: ir.Told, Func: &ir.Func{Name: e.Title}}))
	}
	return append(body, ir.Stop())
}

// passes lists ways through an obligation, the most telling first.
func (s subject) passes() []variant {
	fields := s.layer.Fields
	if s.Rule == "invariant" && len(s.funcs) == 2 {
		read := ir.Touches(s.funcs[0].Body)
		fields = slices.DeleteFunc(slices.Clone(fields), func(field *ir.Var) bool { return !read[field] })
	} else if s.Rule == "refinement" {
		fields = s.layer.Visible()
	}
	const remark = "This is one of the cases."
	return []variant{
		s.watched(changeOf(fields), remark), s.watched(nonZeroResult(), remark), s.watched(&watch{}, remark),
		s.variant(remark, s.Local.Body, []ir.Stmt{arrived()}), // a run may end without a match to show
	}
}

// meetings lists ways for two calls to follow each other, the most telling first.
func (s subject) meetings() []variant {
	a, b := s.funcs[0], s.funcs[1]
	if s.dropsCall() {
		a, b = b, a
	}
	outcome := fmt.Sprintf("%s does not fail after %s.", b.Name, a.Name)
	if s.swaps() {
		outcome = "the two orders end alike."
	}
	var all []variant
	for _, changes := range []int{2, 1, 0} {
		for _, field := range program.Written(s.checked.Model.Fields, a, b) {
			writers := len(program.Written([]*ir.Var{field}, a)) + len(program.Written([]*ir.Var{field}, b))
			if ir.Touches(a.Body)[field] && ir.Touches(b.Body)[field] && changes <= writers {
				all = append(all, s.watched(meetingAt(field, changes), fmt.Sprintf("Both calls touch %s, and %s", cellOf(field), outcome)))
			}
		}
	}
	apart := []variant{s.watched(changeOf(s.layer.Fields), "Here "+outcome), s.watched(&watch{}, "Here "+outcome)}
	if !s.swaps() {
		return append(all, apart...)
	}
	return slices.Concat(all, []variant{s.waits(a, b, true)}, apart, []variant{s.waits(a, b, false)})
}

// waits is a run in which the second call cannot follow the first. If couldRun, it is the first that stops it.
func (s subject) waits(a, b *ir.Func, couldRun bool) variant {
	calls, plan := s.layer.Plan(a, b)
	steps := func(title string) ([]ir.Stmt, ir.Expr) {
		found := ir.NewVar("steps", ir.Bool)
		return []ir.Stmt{&ir.Exists{Var: found, Title: title, Body: append(calls[1].Again().Run(program.Stepping), &ir.Accept{})}}, ir.Read(found)
	}
	if couldRun {
		plan = append(plan, program.Assume(steps(""))...)
	}
	try, goesOn := steps(waiting)
	return s.variant(fmt.Sprintf("After this call of %s, the call of %s cannot go on. That order does not happen, so nothing has to match it.", a.Name, b.Name),
		plan, calls[0].AssumeGate(), calls[1].AssumeGate(), calls[0].Run(program.Erased), program.Assume(try, ir.Not(goesOn)), []ir.Stmt{arrived()})
}

func cellOf(field *ir.Var) string {
	if hasEntries(field) {
		return "the same entry of " + field.Name
	}
	return field.Name
}

// lastingFailures lists ways for a call to fail both before a left mover and after it.
func (s subject) lastingFailures() []variant {
	var all []variant
	for _, w := range []*watch{changeOf(s.layer.Fields), {}} {
		calls, plan := s.layer.Plan(s.funcs[0], s.funcs[1])
		gate, holds := calls[1].Gate()
		all = append(all, s.variant(fmt.Sprintf("%s would fail in the first state, and it still fails after %s.", s.funcs[1].Name, s.funcs[0].Name),
			w.declare(), plan, calls[0].AssumeGate(), program.Assume(gate, ir.Not(holds)),
			w.instrument(calls[0].Run(program.Erased)), w.seen(), calls[1].Run(program.Checked)))
	}
	return all
}
