package movers

import (
	"fmt"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
	"github.com/movercheck/movercheck/internal/prooffile"
)

// Effects says that concurrent effects are both-movers: two messages that the
// delivery may reorder lead to one state in either order, wherever no gate fails.
//
// Each is prepared in any state that meets the invariants, and both are applied
// in any third. Causal delivery reorders only those that did not see each other,
// so neither's fresh ids are anywhere else yet.
func Effects(r *program.Replicated) []obligation.Obligation {
	var all []obligation.Obligation
	delivery, senders := r.Settings.Delivery.Text, r.Senders()
	if delivery == prooffile.Total {
		return nil
	}
	for i, first := range senders {
		for j, second := range senders {
			if delivery != prooffile.Causal || i <= j {
				all = append(all, effectsCommute(r, first, second, delivery))
			}
		}
	}
	return all
}

func effectsCommute(r *program.Replicated, first, second *ir.Func, delivery string) obligation.Obligation {
	facts := ir.NewVar("facts", ir.Facts)
	body := ir.Declare([]*ir.Var{facts}, nil)
	var prepared []program.Call
	var unseen, issued []ir.Stmt
	for i, sender := range []*ir.Func{first, second} {
		calls, plan := r.Plan(sender)
		call := calls[0]
		if i > 0 && (delivery == prooffile.Causal || delivery == prooffile.FIFO) {
			plan = append(plan, program.SameReplica(prepared[0], call, false)...)
		}
		run := call.Run(program.Assumed)
		if delivery == prooffile.Causal && r.DrawsIDs(sender) {
			var notYet []ir.Stmt
			run, notYet = r.Drawing(run)
			unseen = append(unseen, notYet...)
		}
		elsewhere := &ir.Havoc{At: call.At, Facts: facts, Text: [...]string{"at the second source", "at a third replica"}[i]}
		body = slices.Concat(body, plan, issued, call.AssumeGate(), run, []ir.Stmt{elsewhere}, unseen)
		if prepared = append(prepared, call); r.DrawsIDs(second) {
			issued = r.Issue(ir.ReadAll(call.Results))
		}
	}
	self, chooseSelf := r.AnyReplica()
	a := program.CallAt(r.Callee(first.Effect), self, ir.ReadAll(prepared[0].Results))
	b := program.CallAt(r.Callee(second.Effect), self, ir.ReadAll(prepared[1].Results))
	body = append(body, chooseSelf...)
	if program.HasGate(a.Action) || program.HasGate(b.Action) {
		runs := ir.NewVar("runs", ir.Bool)
		body = append(body, &ir.Exists{Var: runs, Body: slices.Concat(b.Run(program.Assumed), a.Run(program.Assumed), []ir.Stmt{&ir.Accept{}})}, &ir.Assume{Cond: ir.Read(runs)})
	}
	before, take := r.Snapshot(program.Written(r.Fields, a.Action, b.Action))
	match, matched := before.Match("the other order", program.Erased, []program.Call{b, a}, nil, nil)
	return obligation.Obligation{
		Rule: "commutativity", Subjects: []string{first.Name, second.Name}, Pos: a.Action.Pos,
		Claim:   fmt.Sprintf("the effects of %s and %s commute", first.Name, second.Name),
		Failure: fmt.Sprintf("the effects of %s and %s do not commute, and %s delivery may reorder them", first.Name, second.Name, delivery),
		Hint:    "If these messages cannot both exist, say why in an invariant or in a gate of the effect. Otherwise declare a stronger delivery.",
		Local:   r.Local(body, take, a.Run(program.Assumed), b.Run(program.Assumed), match, []ir.Stmt{ir.Demand(a.Action.Pos, matched, "")}),
	}
}
