package refine

import (
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// deadlock: in every state that the program reaches, something can move, unless
// all clients have finished or the proof says that it may stop there. While a client
// is unfinished, a step of the environment that changes nothing does not count.
func deadlock(p *program.Proof) []obligation.Obligation {
	pos := p.Runs.DeadlockFree
	if pos == nil {
		return nil
	}
	system, search := progressing(p)
	var tests []ir.Stmt
	var fine []ir.Expr
	if len(search.Threads) > 0 {
		fine = append(fine, system.Finished())
	}
	hint := "If the program may stop in this state, name a predicate that says so: `deadlock-free: Done`."
	if mayStop := p.Runs.MayStop; mayStop != nil {
		test, holds := program.Test(mayStop, nil)
		tests, fine, hint = program.MustEnd(test), append(fine, holds), mayStop.Name+" is false in this state."
	}
	search.Stuck = &ir.Func{Name: "stuck", Body: append(tests, ir.Demand(*pos, ir.Or(fine...), "nothing can move"))}
	return []obligation.Obligation{{
		Rule: "deadlock", Subjects: p.Real.Entries, Pos: *pos, Search: search,
		Claim: "no run gets stuck", Failure: "this run ends in a deadlock", Hint: hint + admissionHint(p),
	}}
}
