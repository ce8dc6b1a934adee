package program

import (
	"maps"
	"slices"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/prooffile"
)

// checkScope makes sure that whatever has to be enumerated can be.
func checkScope(model *ir.Model, used []*ir.Func, scope ir.Scope) error {
	var needing []*ir.Var
	var visit func(fn *ir.Func, params bool)
	visit = func(fn *ir.Func, params bool) {
		if params {
			needing = append(needing, fn.Params...)
		}
		ir.Walk(fn.Body, func(s ir.Stmt) {
			if v := rangedOver(s); v != nil && (model.History == nil || v.Type != model.History.Op) {
				needing = append(needing, &ir.Var{Name: v.Name, Type: v.Type, Pos: s.Position()})
			}
			if q, ok := s.(*ir.Quorum); ok {
				visit(q.Need, false)
			}
		})
		ir.WalkExprs(fn.Body, func(s ir.Stmt, e ir.Expr) {
			if count, ok := e.(*ir.Count); ok {
				needing = append(needing, &ir.Var{Name: "actions.Count", Type: count.Of, Pos: s.Position()})
			}
		})
		for _, claim := range Claims(fn) {
			visit(claim, false)
		}
	}
	needing = append(needing, model.Fields...)
	for _, fn := range used {
		visit(fn, true)
	}
	for _, name := range slices.Sorted(maps.Keys(model.Predicates)) {
		visit(model.Predicates[name], true)
	}
	if model.Init != nil {
		visit(model.Init, false)
	}
	for _, v := range needing {
		if err := checkScoped(v, scope); err != nil {
			return err
		}
	}
	return nil
}

// rangedOver is the variable that a statement gives each value of its type, or nil.
func rangedOver(s ir.Stmt) *ir.Var {
	switch s := s.(type) {
	case *ir.Choose:
		return s.Var
	case *ir.Fresh:
		return s.Var
	case *ir.Quorum:
		return s.Replica
	case *ir.Each:
		if !s.Counted {
			return s.Var
		}
	}
	return nil
}

func checkScoped(v *ir.Var, scope ir.Scope) error {
	for t := range v.Type.Parts() {
		example := "0..2"
		switch t.Kind {
		case ir.KindSeq:
			t = ir.SeqLength
		case ir.KindString:
			example = `["", a]`
		case ir.KindInt:
		default:
			continue
		}
		if scope.Domain(t).Count == 0 {
			return diag.Errorf(v.Pos, "%s has no scope, and a value of type %s is needed here; add `%s: %s` under `scope:` in the proof file",
				t.Name, v.Type.Name, t.Name, example)
		}
	}
	return nil
}

// enums lists the types that range over their constants for want of a scope.
func enums(model *ir.Model, source *prooffile.Proof) []*ir.Type {
	var types []*ir.Type
	for name, t := range model.Scalars {
		if len(t.Constants) > 0 && !slices.ContainsFunc(source.Scope, func(e prooffile.ScopeEntry) bool { return e.Type.Text == name }) {
			types = append(types, t)
		}
	}
	return types
}

// quorumSizes computes how many replies each quorum call waits for.
func quorumSizes(funcs []*ir.Func, scope ir.Scope) (map[*ir.Func]int, error) {
	needs := map[*ir.Func]int{}
	for _, fn := range funcs {
		for _, q := range ir.Find[*ir.Quorum](fn.Body) {
			outcomes, replicas := eval.Outcomes(scope, nil, q.Need, nil, nil), scope.Count(q.Replica.Type)
			if len(outcomes) != 1 || outcomes[0].Failure != nil {
				return nil, diag.Errorf(q.Pos, "the number of replies to wait for cannot be computed in this scope")
			}
			need := outcomes[0].Results[0].Int
			if need < 1 || need > int64(replicas) {
				return nil, diag.Errorf(q.Pos, "this call waits for %d replies, but must wait for 1 to %d: the scope has that many values of %s",
					need, replicas, q.Replica.Type.Name)
			}
			needs[q.Need] = int(need)
		}
	}
	return needs, nil
}
