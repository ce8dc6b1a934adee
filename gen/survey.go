package gen

import (
	"slices"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/ir"
)

// survey finds out where the code runs, and which types it needs the values of.
func (g *generator) survey() {
	g.bounded = map[*ir.Type]int{}
	for _, fn := range g.funcs {
		if fn.Self != nil {
			g.at, g.cluster = fn.Self.Type, fn.Self.Type
		}
		if fn.At == nil {
			continue
		}
		if g.at != nil && g.at != fn.At.Type || fn.At.Type.Kind != ir.KindInt {
			refuse(fn.Pos, "every at= must have one integer type, which numbers the replicas")
		}
		g.at = fn.At.Type
	}
	for _, fn := range g.funcs {
		for _, q := range ir.Find[*ir.Quorum](fn.Body) {
			arm := g.byName[q.Arm.Call.Callee]
			i := slices.Index(arm.Params, arm.At)
			if i < 0 || !isRef(q.Arm.Call.Args[i], q.Replica) {
				refuse(q.Pos, "each arm of a quorum must run on its own replica; mark %s with at=, and pass it the arm's parameter", arm.Name)
			}
			g.cluster = g.at
		}
	}
	for _, fn := range append(slices.Clip(g.funcs), g.init) {
		g.surveySizes(slices.Concat(g.requirements(fn), fn.Body))
		if fn.At != nil && g.cluster == nil && g.Scope[g.at].Exact {
			g.bounded[g.at] = g.Scope[g.at].Count
		}
	}
	g.checkPlacement()
	g.projected = g.ownEntries()
}

func isRef(e ir.Expr, v *ir.Var) bool {
	ref, ok := e.(*ir.Ref)
	return ok && ref.Var == v
}

func (g *generator) surveySizes(body []ir.Stmt) {
	for _, each := range ir.Find[*ir.Each](body) {
		if !each.Counted && each.KeysOf == nil {
			g.needAll(each.Pos, each.Var.Type)
		}
	}
	walkExprs(body, func(s ir.Stmt, e ir.Expr) {
		if count, ok := e.(*ir.Count); ok {
			g.needAll(s.Position(), count.Of)
		}
	})
	for _, fresh := range ir.Find[*ir.Fresh](body) {
		if t := fresh.Var.Type; t.Bits != 64 {
			refuse(fresh.Pos, "ids that never repeat take 64 bits; make %s a uint64", t.Name)
		}
	}
}

// needAll refuses a type that has more values than its scope, since code that goes through them all would never end.
func (g *generator) needAll(pos diag.Pos, t *ir.Type) {
	for part := range t.Parts() {
		switch domain := g.Scope.Domain(part); {
		case !part.Scalar() || part.Kind == ir.KindBool || part == g.cluster || g.isEnum(part):
		case domain.Exact:
			g.bounded[part] = domain.Count
		default:
			refuse(pos, "this goes through every %s, and the scope is only a window on those; give %[1]s a size, range over a map, or use the methods of a Set", part.Name)
		}
	}
}

func (g *generator) isEnum(t *ir.Type) bool {
	return slices.ContainsFunc(g.Proof.Real.Enums, func(enum *ir.Type) bool { return enum.Name == t.Name })
}

// ownEntries finds the fields that at= actions use only as field[replica].
func (g *generator) ownEntries() ir.VarSet {
	own := ir.VarSet{}
	for _, field := range g.fields {
		t := field.Type
		own[field] = g.at != nil && g.Proof.Replicated == nil && (t.Kind == ir.KindArray || t.Kind == ir.KindMap && !t.IsSet && t.Key == g.at)
	}
	return own
}

func (g *generator) checkPlacement() {
	for _, fn := range g.funcs {
		touched := ir.Touches(fn.Body)
		for _, field := range g.fields {
			if touched[field] && g.at != nil && fn.At == nil && fn.Part == ir.NoPart {
				refuse(fn.Pos, "%s uses %s, but runs on no replica; add at=, or make the field ghost", fn.Name, field.Name)
			}
		}
	}
}
