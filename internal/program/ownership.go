package program

import (
	"maps"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// Misuse is a call that breaks the rule for linear values.
type Misuse struct {
	Call     *ir.Call
	What     string
	HandedOn *ir.Call // the earlier call that took the value for good, if that is the fault
}

// Ownership follows a procedure's linear parameters. It returns those that it
// may hand on for good, and its first misuse of a linear value.
func (l *Layer) Ownership(procedure *ir.Func) ([]*ir.Var, *Misuse) {
	o := &owner{layer: l, procedure: procedure, everGone: ir.VarSet{}}
	flow := Flow[handed]{Scope: l.Scope, Step: o.step, Join: func(a, b handed) (handed, bool) {
		if a == nil || b == nil {
			if a == nil {
				return b, b != nil
			}
			return a, false
		}
		joined := maps.Clone(b)
		maps.Copy(joined, a)
		return joined, len(joined) > len(a)
	}}
	flow.Run(handed{}, procedure.Body)
	return slices.DeleteFunc(slices.Clone(procedure.Linear), func(v *ir.Var) bool { return !o.everGone[v] }), o.misuse
}

// handed maps each value that some path has handed on to the call that took it. Nil is no path.
type handed map[*ir.Var]*ir.Call

type owner struct {
	layer     *Layer
	procedure *ir.Func
	everGone  ir.VarSet
	misuse    *Misuse
}

func (o *owner) fault(m Misuse) {
	if o.misuse == nil {
		o.misuse = &m
	}
}

func (o *owner) step(gone handed, s ir.Stmt) handed {
	if gone == nil {
		return nil
	}
	gone = maps.Clone(gone)
	lent := ir.VarSet{}
	switch s := s.(type) {
	case *ir.Call:
		o.pass(gone, lent, s, false)
	case *ir.Async:
		o.pass(gone, lent, s.Arm.Call, true)
	case *ir.Parallel:
		for _, arm := range s.Arms {
			o.pass(gone, lent, arm.Call, false)
		}
	case *ir.Quorum:
		o.pass(gone, lent, s.Arm.Call, o.layer.HasLateArms(s))
		if len(lent) > 0 && o.layer.Scope.Count(s.Replica.Type) > 1 && !o.takesOwnPiece(s) {
			o.fault(Misuse{Call: s.Arm.Call, What: "every arm would hold the same linear value"})
		}
	}
	return gone
}

// takesOwnPiece reports whether each arm holds only its own replica's piece.
func (o *owner) takesOwnPiece(q *ir.Quorum) bool {
	action := o.layer.Callee(q.Arm.Call.Callee)
	if len(action.Linear) > 0 {
		return false
	}
	at, isRef := q.Arm.Call.Args[slices.Index(action.Params, action.At)].(*ir.Ref)
	return isRef && at.Var == q.Replica
}

func (o *owner) pass(gone handed, lent ir.VarSet, call *ir.Call, forGood bool) {
	callee := o.layer.Callee(call.Callee)
	var kept []*ir.Var
	if callee.Role == ir.Procedure && len(callee.Linear) > 0 {
		kept, _ = o.layer.Ownership(callee)
	}
	for i, param := range callee.Params {
		if !slices.Contains(callee.Owned(), param) {
			continue
		}
		arg, isRef := call.Args[i].(*ir.Ref)
		switch {
		case !isRef || !slices.Contains(o.procedure.Linear, arg.Var):
			o.fault(Misuse{Call: call, What: "its " + param.Name + " is not one of " + o.procedure.Name + "'s own linear parameters"})
			continue
		case lent[arg.Var]:
			o.fault(Misuse{Call: call, What: arg.Var.Name + " would be held twice at once"})
		case gone[arg.Var] != nil:
			o.fault(Misuse{Call: call, What: arg.Var.Name + " has been handed on", HandedOn: gone[arg.Var]})
		}
		lent[arg.Var] = true
		if forGood || slices.Contains(kept, param) {
			gone[arg.Var], o.everGone[arg.Var] = call, true
		}
	}
}

// alwaysHandsOn lists the linear parameters that a procedure has handed on whenever it returns.
func (l *Layer) alwaysHandsOn(procedure *ir.Func) []*ir.Var {
	return slices.DeleteFunc(slices.Clone(procedure.Linear), func(v *ir.Var) bool {
		keeps := Flow[bool]{
			Scope: l.Scope,
			Step:  func(kept bool, s ir.Stmt) bool { return kept && !slices.Contains(l.handsOn(s), v) },
			Join:  func(a, b bool) (bool, bool) { return a || b, b && !a },
		}
		return keeps.Run(true, procedure.Body)
	})
}

// handsOn lists the procedure's linear parameters that a statement is sure to take for good.
func (l *Layer) handsOn(s ir.Stmt) (values []*ir.Var) {
	var call *ir.Call
	switch s := s.(type) {
	case *ir.Async:
		call = s.Arm.Call
	case *ir.Quorum:
		if l.HasLateArms(s) {
			call = s.Arm.Call
		}
	case *ir.Call:
		if l.Callee(s.Callee).Role == ir.Procedure {
			call = s
		}
	}
	if call == nil {
		return nil
	}
	callee := l.Callee(call.Callee)
	taken := callee.Owned()
	if callee.Role == ir.Procedure {
		taken = l.alwaysHandsOn(callee)
	}
	for i, param := range callee.Params {
		arg, isRef := call.Args[i].(*ir.Ref)
		if isRef && slices.Contains(taken, param) && slices.ContainsFunc(l.Procedures, func(p *ir.Func) bool { return slices.Contains(p.Linear, arg.Var) }) {
			values = append(values, arg.Var)
		}
	}
	return values
}
