package gen

import (
	"slices"

	"github.com/movercheck/movercheck/internal/front"
	"github.com/movercheck/movercheck/internal/ir"
)

// operands is ir.Operands, with the map that a loop ranges over and the size of a quorum.
func operands(s ir.Stmt) []ir.Expr {
	switch s := s.(type) {
	case *ir.Each:
		if s.KeysOf != nil {
			return []ir.Expr{s.KeysOf}
		}
	case *ir.Quorum:
		return []ir.Expr{needOf(s)}
	}
	return ir.Operands(s)
}

// mentions is all the expressions that the code for s itself has.
func mentions(s ir.Stmt) []ir.Expr {
	if assign, ok := s.(*ir.Assign); ok {
		return slices.Concat(assign.Targets, assign.Values)
	}
	return operands(s)
}

func walkExprs(body []ir.Stmt, visit func(ir.Stmt, ir.Expr)) {
	ir.Walk(body, func(s ir.Stmt) {
		for _, e := range mentions(s) {
			ir.WalkExpr(e, func(part ir.Expr) { visit(s, part) })
		}
	})
}

// uses lists the variables that body reads.
func uses(body []ir.Stmt) ir.VarSet {
	used := ir.VarSet{}
	ir.Walk(body, func(s ir.Stmt) {
		for _, e := range operands(s) {
			ir.WalkExpr(e, func(part ir.Expr) {
				if ref, ok := part.(*ir.Ref); ok {
					used[ref.Var] = true
				}
			})
		}
	})
	return used
}

// prune drops the variables that body declares to no purpose, which Go would not compile.
func prune(body []ir.Stmt) []ir.Stmt {
	dead := ir.VarSet{}
	ir.Walk(body, func(s ir.Stmt) {
		switch s := s.(type) {
		case *ir.Let:
			dead[s.Var] = true
		case *ir.Choose:
			dead[s.Var] = true
		case *ir.Fresh:
			dead[s.Var] = true
		case *ir.Call:
			for _, result := range s.Results {
				dead[result] = true
			}
		}
	})
	for {
		kept, revived := without(body, dead), false
		for v := range uses(kept) {
			revived = revived || dead[v]
			delete(dead, v)
		}
		if !revived {
			return kept
		}
	}
}

func without(body []ir.Stmt, dead ir.VarSet) []ir.Stmt {
	return ir.Rewrite(body, func(s ir.Stmt) ([]ir.Stmt, bool) {
		switch s := s.(type) {
		case *ir.Let:
			if apply, ok := s.Value.(*ir.Apply); ok && dead[s.Var] && front.MayPanic(apply.Helper) {
				return []ir.Stmt{discarding(apply)}, true
			}
			return nil, dead[s.Var]
		case *ir.Assign:
			kept := &ir.Assign{At: s.At}
			for i, target := range s.Targets {
				if root, _ := ir.Root(target); !dead[root] {
					kept.Targets, kept.Values = append(kept.Targets, target), append(kept.Values, s.Values[i])
				}
			}
			if len(kept.Targets) == 0 {
				return nil, true
			}
			return []ir.Stmt{kept}, true
		case *ir.If:
			branch := &ir.If{At: s.At, Cond: s.Cond, Then: without(s.Then, dead), Else: without(s.Else, dead)}
			if len(branch.Then) == 0 {
				branch.Cond, branch.Then, branch.Else = ir.Not(s.Cond), branch.Else, nil
			}
			if len(branch.Then) == 0 {
				return nil, true
			}
			return []ir.Stmt{branch}, true
		case *ir.Each:
			return nil, len(without(s.Body, dead)) == 0
		}
		return nil, false
	})
}
