package refine

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// deadlock: in every state that the program reaches, something can move, unless
// all clients have finished or the proof says that it may stop there. While a client
// is unfinished, a step of the environment that changes no real field does not count.
func deadlock(p *program.Proof) []obligation.Obligation {
	pos := p.Runs.DeadlockFree
	if pos == nil {
		return nil
	}
	hint := "If the program may stop in this state, name a predicate that says so: `deadlock-free: Done`."
	if mayStop := p.Runs.MayStop; mayStop != nil {
		hint = mayStop.Name + " is false in this state."
	}
	all := []obligation.Obligation{{
		Rule: "deadlock", Subjects: p.Real.Entries, Pos: *pos, Search: neverStuck(p, false),
		Claim: "no run gets stuck", Failure: "this run ends in a deadlock", Hint: hint + admissionHint(p),
	}}
	// That search takes a cut for a way out, though the step might have waited had there been a value for it.
	if mayRunOut(p, all[0].Search) {
		all = append(all, obligation.Obligation{
			Rule: "vacuity", Detail: "deadlock", Subjects: p.Real.Entries, Pos: *pos, Search: neverStuck(p, true), Doubt: true,
			Claim: "no run depends on a cut to avoid a deadlock", Failure: "a run stops when no fresh id or linear value beyond the scope may be taken",
			Hint: "Widen the scope of that type until it does not run out.",
		})
	}
	return all
}

func mayRunOut(p *program.Proof, search *obligation.Search) bool {
	return slices.ContainsFunc(slices.Concat(search.Threads, search.Environment, p.Real.Actions), func(fn *ir.Func) bool { return ir.Has[*ir.Cut](fn.Body) })
}

func neverStuck(p *program.Proof, runsOut bool) *obligation.Search {
	system := running(p)
	system.Finishes, system.RunsOut = true, runsOut
	search := system.Search()
	var tests []ir.Stmt
	var fine []ir.Expr
	if len(search.Threads) > 0 {
		fine = append(fine, system.Finished())
		discountUnrealSteps(p.Real, search)
	}
	if mayStop := p.Runs.MayStop; mayStop != nil {
		test, holds := program.Test(mayStop, nil)
		tests, fine = program.MustEnd(test), append(fine, holds)
	}
	search.Stuck = &ir.Func{Name: "stuck", Body: append(tests, ir.Demand(*p.Runs.DeadlockFree, ir.Or(fine...), "nothing can move"))}
	return search
}

// discountUnrealSteps undoes each step of the environment that only draws ids. One that changes only ghost
// state may matter to a gate or a predicate, so those are undone from some point on, which may be any.
func discountUnrealSteps(l *program.Layer, search *obligation.Search) {
	stopped := &ir.Var{Name: "ghost steps have stopped", Type: ir.Bool, State: true}
	isGhost, haunted := func(field *ir.Var) bool { return field.Ghost }, false
	for _, step := range search.Environment {
		written := program.Written(l.Fields, step)
		others := slices.DeleteFunc(slices.Clone(written), isGhost)
		if len(others) == len(written) && !l.DrawsIDs(step) {
			continue
		}
		before, take := l.Snapshot(written)
		idle := ir.Not(before.Changed())
		if len(others) < len(written) {
			outward, takeOutward := l.Snapshot(others)
			take, idle, haunted = append(take, takeOutward...), ir.Or(idle, ir.And(ir.Read(stopped), ir.Not(outward.Changed()))), true
		}
		step.Body = slices.Concat(take, step.Body, []ir.Stmt{ir.When(idle, before.Restore())})
	}
	if haunted {
		search.Fields = append(search.Fields, stopped)
		search.Environment = append(search.Environment, &ir.Func{Name: stopped.Name, Body: []ir.Stmt{ir.Set(ir.Read(stopped), ir.True)}})
	}
}
