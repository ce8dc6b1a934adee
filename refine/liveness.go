package refine

import (
	"slices"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// Runs lists the searches for what a proof claims of the real program's runs. They use no reduction.
func Runs(p *program.Proof) []obligation.Obligation {
	return slices.Concat(deadlock(p), Terminates(p, p.Replicated), goals(p), sometimes(p))
}

// running is the real program, with clients that see each call through.
func running(p *program.Proof) *program.System {
	return &program.System{Proof: p, Layer: p.Real, Clients: p.Search.Clients, Unreduced: true, Gates: program.Assumed}
}

// progressing is the search of the real program that can tell who waits.
func progressing(p *program.Proof) (*program.System, *obligation.Search) {
	system := running(p)
	system.Finishes = true
	return system, system.Search()
}

// admissionHint explains a client that is stuck before any call.
func admissionHint(p *program.Proof) string {
	for _, entry := range p.ClientEntries() {
		for _, fn := range p.Versions(entry) {
			if len(fn.Requires) > 0 || fn.Role != ir.Procedure && program.HasGate(fn) {
				return " A client also waits while what is assumed of its next call is false."
			}
		}
	}
	return ""
}

const fairnessHint = "Each client is treated fairly, and each action under `fair`: if it can move from some point on, it does. Nothing else has to."

// Terminates says that in every fair run each client finishes its calls, or, given
// the proof's replicated type under some delivery, each replica its steps.
func Terminates(p *program.Proof, r *program.Replicated) []obligation.Obligation {
	pos := p.Runs.Terminates
	if pos == nil {
		return nil
	}
	o := obligation.Obligation{Rule: "liveness", Detail: "terminates", Pos: *pos}
	if r != nil {
		c := &program.Cluster{Replicated: r, Delivery: r.Settings.Delivery.Text, Gates: program.Erased, Steps: r.Settings.Steps}
		o.Search, o.Subjects = c.Search(), namesOf(r.Parts(ir.PartOperation))
		o.Claim, o.Failure = "every replica finishes its steps", "a replica may never finish an operation"
		o.Hint = "An operation of a replicated type must not wait for other replicas."
		all := ir.Eq(&ir.Unary{Op: ir.OpLen, X: ir.Read(c.Done)}, ir.Number(c.Size()))
		o.Search.Liveness = &obligation.Liveness{Waits: demanding(*pos, all, "some replica never stops")}
		return []obligation.Obligation{o}
	}
	system, search := progressing(p)
	o.Search, o.Subjects, o.Hint = search, p.ClientEntries(), fairnessHint+admissionHint(p)
	o.Claim, o.Failure = "every call returns", "a call may never return"
	search.Liveness = &obligation.Liveness{Waits: demanding(*pos, system.Finished(), "some client never finishes"), Fair: system.Fair}
	return []obligation.Obligation{o}
}

func demanding(pos diag.Pos, cond ir.Expr, text string) *ir.Func {
	return &ir.Func{Name: "check", Body: []ir.Stmt{ir.Demand(pos, cond, text)}}
}

// goals: in every fair run, a goal comes true, from the start or whenever its
// trigger has. Their parameters are chosen at the start, and kept in the state.
func goals(p *program.Proof) []obligation.Obligation {
	var all []obligation.Obligation
	for _, goal := range p.Runs.Goals {
		system, search := progressing(p)
		claims, claim := []*ir.Func{goal.To}, goal.To.Name+" comes true in every fair run"
		if goal.From != nil {
			claims, claim = []*ir.Func{goal.From, goal.To}, goal.From.Name+" leads to "+goal.To.Name+" in every fair run"
		}
		chosen, kept := ir.Twins(claims[0].Params), ir.Twins(claims[0].Params)
		for _, field := range kept {
			field.Name, field.State = "the claim's "+field.Name, true
		}
		args := ir.ReadAll(kept)
		search.Fields = slices.Concat(search.Fields, kept)
		search.Init = &ir.Func{Name: "init", Body: slices.Concat(
			[]ir.Stmt{ir.Group(search.Init.Body...)}, ir.ChooseAll(chosen), []ir.Stmt{&ir.Assign{Targets: args, Values: ir.ReadAll(chosen)}})}
		waits := program.Demand(goal.To, args[:len(goal.To.Params)], goal.To.Name+" stays false")
		search.Liveness = &obligation.Liveness{Waits: &ir.Func{Name: "waits", Body: waits}, Fair: system.Fair}
		// A predicate that loops for ever is a failure of its own.
		search.Check = &ir.Func{Name: "check"}
		for _, predicate := range claims {
			test, holds := program.Test(predicate, args[:len(predicate.Params)])
			search.Check.Body = append(search.Check.Body, program.MustEnd(test)...)
			if predicate == goal.From && search.Liveness.Starts == nil {
				search.Liveness.Starts = &ir.Func{Name: "starts", Body: append(test, ir.Demand(predicate.Pos, ir.Not(holds), ""))}
			}
		}
		all = append(all, obligation.Obligation{
			Rule: "liveness", Subjects: namesOf(claims), Pos: goal.To.Pos, Search: search,
			Claim: claim, Failure: goal.To.Name + " may never come true", Hint: fairnessHint,
		})
	}
	return all
}
