package movers

import (
	"fmt"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

var moverNames = map[string]string{"R": "right mover", "N": "non-mover"}

// reduction: on every path, each block is (R or B)* N? (L or B)*. A call that
// nobody waits for must be one that the block can account for.
func reduction(l *program.Layer) []obligation.Obligation {
	var all []obligation.Obligation
	for _, procedure := range l.Reduced() {
		o := obligation.Obligation{
			Rule: "reduction", Subjects: []string{procedure.Name}, Pos: procedure.Pos,
			Claim: "each block of " + procedure.Name + " is right movers, at most one other action, then left movers",
		}
		shape := shapeOf(l, procedure)
		if calls := shape.fault; calls != nil {
			last := calls[len(calls)-1]
			o.Pos, o.Fault = last.Pos, &obligation.Fault{Calls: calls}
			o.Failure = fmt.Sprintf("%s is not atomic: the %s %s comes after the commit point", procedure.Name, moverNames[last.Label], last.Name)
			o.Hint = "A block is (R or B)* N? (L or B)*. Put actions.Yield() before this call, or claim a stronger mover type."
			if !shape.yieldHelps() {
				o.Hint = "A block is (R or B)* N? (L or B)*, and no yield can stand between the arms of one call. " +
					"Claim a stronger mover type, perhaps by way of `abstract`, or search the real actions with `reduce: false`."
			}
		} else if call, why := strayCall(l, procedure); call != nil {
			action := l.Callee(call.Callee)
			labelled := obligation.LabelledCall{Label: l.Mover(action).Letter(), Name: action.Name, Pos: call.Pos, Remark: "may land later"}
			o.Pos, o.Fault = call.Pos, &obligation.Fault{Calls: []obligation.LabelledCall{labelled}}
			o.Failure = fmt.Sprintf("%s is not atomic: %s", procedure.Name, why)
			o.Hint = "Claim " + action.Name + " as a left mover, or wait for it."
		}
		all = append(all, o)
	}
	return all
}

func strayCall(l *program.Layer, procedure *ir.Func) (*ir.Call, string) {
	flat := l.Flat(procedure)
	for _, q := range ir.Find[*ir.Quorum](flat) {
		if action := l.Callee(q.Arm.Call.Callee); dropsLateArms(l, q) && program.Writes(action) {
			return q.Arm.Call, "late arms of " + action.Name + " write to the state, and it is not a left mover"
		}
	}
	for _, async := range ir.Find[*ir.Async](flat) {
		if action := l.Callee(async.Arm.Call.Callee); l.Spec(procedure) != nil && !l.Mover(action).Is(program.Left) {
			return async.Arm.Call, "it starts " + action.Name + ", which is not a left mover"
		}
	}
	return nil, ""
}

func dropsLateArms(l *program.Layer, q *ir.Quorum) bool {
	return l.HasLateArms(q) && !l.Mover(l.Callee(q.Arm.Call.Callee)).Is(program.Left)
}

// lateArms: a late arm that is no left mover is dropped, so its gate, which is
// checked where it starts, must survive every action.
func lateArms(l *program.Layer) []obligation.Obligation {
	var dropped []*ir.Func
	for _, procedure := range l.Procedures {
		for _, q := range ir.Find[*ir.Quorum](procedure.Body) {
			if arm := l.Callee(q.Arm.Call.Callee); dropsLateArms(l, q) && program.HasGate(arm) && !slices.Contains(dropped, arm) {
				dropped = append(dropped, arm)
			}
		}
	}
	return lastingGates(l, dropped, func(o *obligation.Obligation, arm, other string) {
		o.Detail = "late-arm"
		o.Claim = fmt.Sprintf("%s keeps the gate of a late %s true", other, arm)
		o.Failure = fmt.Sprintf("a late arm of %s can fail: %s can break its gate before it lands", arm, other)
		o.Hint = "Wait for every arm, or weaken the gate to something that stays true."
	})
}
