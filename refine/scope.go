package refine

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// fitsScope, part of the vacuity rule: the local rules start from states in the
// scope, so the real start must be one, and a type that ranges over its
// constants must have no other value.
func fitsScope(l *program.Layer) []obligation.Obligation {
	var all []obligation.Obligation
	within := func(fields []*ir.Var, wants func(*ir.Type) bool) []ir.Stmt {
		var tests [][]ir.Stmt
		for _, field := range fields {
			test := l.WhenOutside([]ir.Expr{ir.Read(field)}, wants, func(t *ir.Type) []ir.Stmt {
				return []ir.Stmt{ir.Demand(field.Pos, ir.False, field.Name+" holds a "+t.Name+" that is not in "+l.Scope[t].Format(t))}
			})
			if test != nil {
				tests = append(tests, test)
			}
		}
		if tests == nil {
			return nil
		}
		return []ir.Stmt{program.OneOf(tests...)}
	}
	mayStartOutside := func(t *ir.Type) bool {
		return (l.IsEnum(t) || l.HasWindow(t) && len(l.Procedures) > 0) && (len(l.Init.Body) > 0 || !l.Scope[t].Has(ir.Value{}))
	}
	if test := within(l.Fields, mayStartOutside); l.Previous == nil && test != nil {
		all = append(all, obligation.Obligation{
			Rule: "vacuity", Detail: "start", Pos: l.Init.Pos, Doubt: true,
			Claim: "the state starts in the scope", Failure: "the state starts outside the scope",
			Hint:  "No rule would look at the first step. Add the value to the type's scope, or set the field in a //mover:init method.",
			Local: &obligation.Local{World: l.World, Body: slices.Concat(startWith(l, program.Assumed), test)},
		})
	}
	for _, action := range l.Actions {
		mayLeave := func(t *ir.Type) bool { return l.IsEnum(t) && l.MayMakeOther(action, t) }
		if test := within(program.Written(l.Fields, action), mayLeave); test != nil {
			calls, plan := l.Plan(action)
			all = append(all, obligation.Obligation{
				Rule: "vacuity", Detail: "constants", Subjects: []string{action.Name}, Pos: action.Pos, Doubt: true,
				Claim: action.Name + " stores only the constants of a type that has no scope", Failure: action.Name + " can leave the scope",
				Hint:  "A type with no scope ranges over its constants. Give it a scope that has its other values too.",
				Local: l.Local(plan, calls[0].AssumeGate(), calls[0].Run(program.Assumed), test),
			})
		}
	}
	return all
}
