package movers

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// termination: after its commit point a block can always finish. Its left
// movers cannot block, so only the procedure's own loops and waits can stop it.
func termination(l *program.Layer) []obligation.Obligation {
	var all []obligation.Obligation
	for _, procedure := range l.Reduced() {
		o := obligation.Obligation{
			Rule: "termination", Subjects: []string{procedure.Name}, Pos: procedure.Pos,
			Claim:   "after its commit point, each block of " + procedure.Name + " can finish",
			Failure: procedure.Name + " is not atomic: a block may never finish after its commit point",
			Hint:    "Other threads would see its first half for ever. Yield inside the loop or before the wait.",
		}
		if flat := l.Flat(procedure); ir.Has[*ir.Loop](flat) || ir.Has[*ir.Assume](flat) {
			o.Local = l.Local(mustFinish(l, procedure, flat))
		}
		all = append(all, o)
	}
	return all
}

func mustFinish(l *program.Layer, procedure *ir.Func, flat []ir.Stmt) []ir.Stmt {
	committed := ir.NewVar("committed", ir.Bool)
	progress := &ir.Progress{Required: ir.Read(committed)}
	// A step that only moves left is taken late, when other threads may have
	// narrowed its choices. One that can mend a gate has to take the choice that
	// leaves it failing. So the block cannot count on a lucky one of either.
	touched := footprints{}
	progress.Strict = slices.ContainsFunc(l.Called(procedure), func(action *ir.Func) bool {
		mayMend := func(other *ir.Func) bool { return program.HasGate(other) && touched.affects(action, other) }
		mover := l.Mover(action)
		return ir.Has[*ir.Choose](action.Body) && (mover == program.Left || mover == program.Both && slices.ContainsFunc(l.Actions, mayMend))
	})
	b := l.Blocks(procedure, program.Assumed)
	b.Declare = ir.Declare([]*ir.Var{committed}, nil)
	b.AtYield = func() []ir.Stmt { return []ir.Stmt{ir.Set(ir.Read(committed), ir.False)} }
	b.Step = func(m program.Mover) []ir.Stmt {
		if nextPhase[beforeCommit][m] == beforeCommit {
			return nil
		}
		return []ir.Stmt{ir.Set(ir.Read(committed), ir.True)}
	}
	b.Own = func(s ir.Stmt) ([]ir.Stmt, bool) {
		switch s := s.(type) {
		case *ir.Loop:
			return []ir.Stmt{&ir.Loop{At: s.At, Body: b.Unfold(s.Body), Progress: progress}}, true
		case *ir.Assume:
			return []ir.Stmt{ir.Demand(s.Pos, ir.Or(ir.Not(ir.Read(committed)), s.Cond), "it waits here for ever"), s}, true
		}
		return nil, false
	}
	return b.Run(flat)
}
