package gen

import (
	"maps"

	"github.com/movercheck/movercheck/internal/ir"
)

// uses is ir.Reads, with the maps that loops range over.
func uses(body []ir.Stmt) ir.VarSet {
	used := ir.Reads(body)
	for _, each := range ir.Find[*ir.Each](body) {
		if each.KeysOf != nil {
			maps.Copy(used, ir.Reads([]ir.Stmt{returning([]ir.Expr{each.KeysOf})}))
		}
	}
	return used
}

// prune drops the variables that body declares to no purpose, which Go would not compile.
func prune(body []ir.Stmt) []ir.Stmt {
	dead := ir.VarSet{}
	for _, let := range ir.Find[*ir.Let](body) {
		dead[let.Var] = true
	}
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
