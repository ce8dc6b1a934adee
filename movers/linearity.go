package movers

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// linearity: a procedure only lends or hands on the linear values that it owns.
// Late arms and asynchronous calls keep theirs for good.
func linearity(l *program.Layer) []obligation.Obligation {
	var all []obligation.Obligation
	for _, procedure := range l.Procedures {
		takesLinear := func(call *ir.Call) bool {
			callee := l.Callee(call.Callee)
			return len(callee.Linear) > 0 || callee.Piece != nil
		}
		if !slices.ContainsFunc(ir.Find[*ir.Call](procedure.Body), takesLinear) {
			continue
		}
		o := obligation.Obligation{
			Rule: "linearity", Subjects: []string{procedure.Name}, Pos: procedure.Pos,
			Claim: procedure.Name + " passes on only the linear values that it owns",
			Hint:  "Pass a parameter that the procedure declares with linear=, itself and not a copy, to one call at a time.",
		}
		if _, misuse := l.Ownership(procedure); misuse != nil {
			o.Pos, o.Fault = misuse.Call.Pos, &obligation.Fault{}
			o.Failure = procedure.Name + " cannot call " + misuse.Call.Callee + " here: " + misuse.What
			if earlier := misuse.HandedOn; earlier != nil {
				o.Fault.Calls = []obligation.LabelledCall{{Name: earlier.Callee, Pos: earlier.Pos, Remark: "keeps it for good"}}
			}
			o.Fault.Calls = append(o.Fault.Calls, obligation.LabelledCall{Name: misuse.Call.Callee, Pos: misuse.Call.Pos, Remark: misuse.What})
		}
		all = append(all, o)
	}
	return all
}
