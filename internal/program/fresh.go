package program

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// ids gives actions.Fresh its meaning. Each type of id gets a field that holds
// those issued so far, and every layer assumes that it has all ids in the state.
type ids struct {
	fields     []*ir.Var
	invariants []*ir.Func
}

func newIDs(state []*ir.Var, funcs []*ir.Func) *ids {
	d := &ids{}
	for _, fn := range funcs {
		for _, fresh := range ir.Find[*ir.Fresh](fn.Body) {
			if t := fresh.Var.Type; d.issued(t) == nil {
				d.fields = append(d.fields, &ir.Var{Name: "issued " + t.Name + "s", Type: ir.SetOf(t), State: true})
			}
		}
	}
	for _, field := range state {
		if d.occurIn(field.Type) {
			d.invariants = append(d.invariants, d.invariant(field))
		}
	}
	return d
}

func (d *ids) issued(t *ir.Type) *ir.Var {
	for _, field := range d.fields {
		if field.Type.Key == t {
			return field
		}
	}
	return nil
}

func (d *ids) isBookkeeping(field *ir.Var) bool { return slices.Contains(d.fields, field) }

func (d *ids) occurIn(t *ir.Type) bool {
	return slices.ContainsFunc(d.fields, func(field *ir.Var) bool { return t.Contains(field.Type.Key) })
}

// invariant takes a map's key as a parameter, so that it is checked entry by entry.
func (d *ids) invariant(field *ir.Var) *ir.Func {
	ok := ir.NewVar("ok", ir.Bool)
	claim := &ir.Func{Name: "the ids in " + field.Name + " are issued", Pos: field.Pos, Role: ir.Predicate, Results: []*ir.Var{ok}}
	demand := func(issued ir.Expr) ir.Stmt { return &ir.Assert{Cond: issued} }
	claim.Body = d.each(demand).in(ir.Read(field))
	if field.Type.Kind == ir.KindMap {
		key := ir.NewVar("key", field.Type.Key)
		claim.Params, claim.Body = []*ir.Var{key}, d.each(demand).inEntry(ir.Read(field), key)
	}
	claim.Body = append(claim.Body, ir.Set(ir.Read(ok), ir.True))
	return claim
}

// each makes a statement for each non-zero id, given the place that says whether it is issued.
func (d *ids) each(do func(issued ir.Expr) ir.Stmt) scalars {
	return scalars{
		wants: func(t *ir.Type) bool { return d.issued(t) != nil }, keys: true,
		do: func(id ir.Expr) ir.Stmt {
			return ir.When(ir.Not(ir.Eq(id, ir.ZeroOf(id.Type()))), do(ir.Entry(d.issued(id.Type()), id)))
		},
	}
}

// spellOut rewrites each Fresh as a choice among the ids not yet issued.
func (d *ids) spellOut(body []ir.Stmt) []ir.Stmt {
	return ir.Rewrite(body, func(s ir.Stmt) ([]ir.Stmt, bool) {
		fresh, ok := s.(*ir.Fresh)
		if !ok {
			return nil, false
		}
		t, left := fresh.Var.Type, &ir.Label{}
		unused := func(id *ir.Var) ir.Expr {
			return ir.And(ir.Not(ir.Eq(ir.Read(id), ir.ZeroOf(t))), ir.Not(ir.Entry(d.issued(t), ir.Read(id))))
		}
		other := ir.NewVar("id", t)
		return []ir.Stmt{
			&ir.Block{Label: left, Body: []ir.Stmt{
				&ir.Each{Var: other, Body: []ir.Stmt{ir.When(unused(other), &ir.Break{Label: left})}},
				&ir.Cut{At: fresh.At},
			}},
			&ir.Choose{At: fresh.At, Var: fresh.Var},
			&ir.Assume{At: fresh.At, Cond: unused(fresh.Var)},
			ir.Set(ir.Entry(d.issued(t), ir.Read(fresh.Var)), ir.True),
		}, true
	})
}

func (l *Layer) eachID(values []ir.Expr, do func(issued ir.Expr) ir.Stmt) []ir.Stmt {
	return l.ids.each(do).in(values...)
}

// Issue counts the ids in the values as issued from now on.
func (l *Layer) Issue(values []ir.Expr) []ir.Stmt {
	return l.eachID(values, func(issued ir.Expr) ir.Stmt { return ir.Set(issued, ir.True) })
}

// AssumeIssued assumes that the ids in the values have been issued.
func (l *Layer) AssumeIssued(values []ir.Expr) []ir.Stmt {
	return l.eachID(values, func(issued ir.Expr) ir.Stmt { return &ir.Assume{Cond: issued} })
}

// Drawing notes which ids a run draws, and returns the assumption that those have not been issued.
func (l *Layer) Drawing(run []ir.Stmt) (noting, unissued []ir.Stmt) {
	before, drawn := ir.Twins(l.ids.fields), ir.Twins(l.ids.fields)
	noting = append(ir.Declare(before, ir.ReadAll(l.ids.fields)), run...)
	for i, field := range l.ids.fields {
		noting = append(noting, &ir.Let{Var: drawn[i], Value: minus(ir.Read(field), ir.Read(before[i]))})
		unissued = append(unissued, &ir.Assume{Cond: ir.Eq(intersection(ir.Read(drawn[i]), ir.Read(field)), ir.ZeroOf(field.Type))})
	}
	return noting, unissued
}

// AllIssued computes whether the ids in the values have been issued. It is nil if they can hold none.
func (l *Layer) AllIssued(values []ir.Expr) ([]ir.Stmt, ir.Expr) {
	all := ir.NewVar("issued", ir.Bool)
	tests := l.eachID(values, func(issued ir.Expr) ir.Stmt { return ir.Set(ir.Read(all), ir.And(ir.Read(all), issued)) })
	if tests == nil {
		return nil, nil
	}
	return slices.Concat([]ir.Stmt{&ir.Let{Var: all, Value: ir.True}}, tests), ir.Read(all)
}

// DemandIssued fails if an id in the action's results has not been issued.
func (l *Layer) DemandIssued(action *ir.Func, results []*ir.Var) []ir.Stmt {
	return l.eachID(ir.ReadAll(results), func(issued ir.Expr) ir.Stmt {
		return ir.Demand(action.Pos, issued, "it returns an id that has not been issued")
	})
}

// IDInvariants lists the predicates which say that the ids in the state have been issued.
func (l *Layer) IDInvariants() []*ir.Func { return l.ids.invariants }

// DrawsIDs reports whether any of the actions calls actions.Fresh.
func (l *Layer) DrawsIDs(actions ...*ir.Func) bool { return len(Written(l.ids.fields, actions...)) > 0 }

// PicksIDs reports whether an action may come by an id other than by copying one or by Fresh.
func (l *Layer) PicksIDs(action *ir.Func) bool {
	picks := 0
	ir.Walk(action.Body, func(s ir.Stmt) {
		if v := rangedOver(s); v != nil && l.ids.occurIn(v.Type) {
			picks++
		}
	})
	const picksPerFresh = 2
	return picks > picksPerFresh*len(ir.Find[*ir.Cut](action.Body))
}
