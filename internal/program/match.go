package program

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// Snapshot is a copy of some fields of the state.
type Snapshot struct {
	layer          *Layer
	fields, copies []*ir.Var
}

// Snapshot declares a copy of the fields as they are now.
func (l *Layer) Snapshot(fields []*ir.Var) (Snapshot, []ir.Stmt) {
	s := Snapshot{layer: l, fields: fields, copies: ir.Twins(fields)}
	return s, ir.Declare(s.copies, ir.ReadAll(fields))
}

// Retake copies the fields again.
func (s Snapshot) Retake() ir.Stmt {
	return &ir.Assign{Targets: ir.ReadAll(s.copies), Values: ir.ReadAll(s.fields)}
}

// Restore gives the fields the values of their copies.
func (s Snapshot) Restore() ir.Stmt {
	return &ir.Assign{Targets: ir.ReadAll(s.fields), Values: ir.ReadAll(s.copies)}
}

// Changed is whether a field of the model differs from its copy. Drawing an id is no change.
func (s Snapshot) Changed() ir.Expr {
	var same []ir.Expr
	for i, field := range s.fields {
		if !s.layer.ids.isBookkeeping(field) {
			same = append(same, ir.Eq(ir.Read(field), ir.Read(s.copies[i])))
		}
	}
	return ir.Not(ir.And(same...))
}

// Match computes whether the calls, run from the snapshot, can lead to the
// present state, with got equal to wanted. They may draw fewer ids: whatever can
// follow with more ids issued can follow with fewer.
func (s Snapshot) Match(title string, gates Gates, calls []Call, got, wanted []ir.Expr) ([]ir.Stmt, ir.Expr) {
	return s.match(&ir.Exists{Widen: true, Title: title}, gates, calls, got, wanted)
}

// MatchInside is Match for one call whose choices keep to the windows. Its arguments may be chosen first.
func (s Snapshot) MatchInside(choose []ir.Stmt, call Call, wanted []ir.Expr) ([]ir.Stmt, ir.Expr) {
	return s.match(&ir.Exists{Body: choose}, Assumed, []Call{call}, ir.ReadAll(call.Results)[:len(wanted)], wanted)
}

// MatchAllInside is Match with the gates erased, and with choices that keep to the windows.
func (s Snapshot) MatchAllInside(calls []Call, got, wanted []ir.Expr) ([]ir.Stmt, ir.Expr) {
	return s.match(&ir.Exists{}, Erased, calls, got, wanted)
}

// Outside computes whether the copied fields now, or the results, reach outside a window.
func (s Snapshot) Outside(results []ir.Expr) ([]ir.Stmt, ir.Expr) {
	return s.layer.Outside(slices.Concat(ir.ReadAll(s.fields), results))
}

func (s Snapshot) match(exists *ir.Exists, gates Gates, calls []Call, got, wanted []ir.Expr) ([]ir.Stmt, ir.Expr) {
	now, take := s.layer.Snapshot(s.fields)
	body := []ir.Stmt{s.Restore()}
	near := slices.Concat(wanted, ir.ReadAll(now.copies))
	for _, call := range calls {
		body, near = append(body, call.Run(gates)...), append(near, call.Args...)
	}
	same := []ir.Expr{ir.AllEqual(got, wanted)}
	for i, field := range s.fields {
		op := ir.OpEq
		if s.layer.ids.isBookkeeping(field) {
			op = ir.OpSubset
		}
		same = append(same, &ir.Binary{Op: op, X: ir.Read(field), Y: ir.Read(now.copies[i])})
	}
	body = append(body, ir.When(ir.And(same...), &ir.Accept{}))
	exists.Var, exists.Body, exists.Compares = ir.NewVar("matched", ir.Bool), slices.Concat(exists.Body, body), s.fields
	if exists.Widen {
		exists.Near = near
	}
	return append(take, exists), ir.Read(exists.Var)
}

// Mirror makes the call remember its choices, and returns one that repeats
// them. That is the likeliest match, and trying it first reads far fewer cells.
func (c *Call) Mirror() (mirror Call, declare []ir.Stmt) {
	made, picked := map[*ir.Var]*ir.Var{}, map[*ir.Var]*ir.Var{}
	for _, choice := range ir.Find[*ir.Choose](c.Action.Body) {
		v := choice.Var
		made[v], picked[v] = ir.NewVar("made", ir.Bool), ir.NewVar(v.Name, v.Type)
		declare = append(declare, ir.Declare([]*ir.Var{made[v], picked[v]}, nil)...)
	}
	c.choose = func(s *ir.Choose) []ir.Stmt {
		return []ir.Stmt{s, ir.Set(ir.Read(made[s.Var]), ir.True), ir.Set(ir.Read(picked[s.Var]), ir.Read(s.Var))}
	}
	mirror = c.Again()
	mirror.choose = func(s *ir.Choose) []ir.Stmt {
		return []ir.Stmt{&ir.Assume{Cond: ir.Read(made[s.Var])}, &ir.Let{Var: s.Var, Value: ir.Read(picked[s.Var])}}
	}
	return mirror, declare
}

// Observable lists the fields that a refinement compares: the visible ones and the issued ids.
func (l *Layer) Observable() []*ir.Var { return slices.Concat(l.Visible(), l.ids.fields) }
