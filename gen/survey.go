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
	g.surveyDraws()
	g.checkPlacement()
	g.checkLinearActions()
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
}

// surveyDraws refuses ids and clock readings where the code relies on the scope's values, as real ones lie far outside those.
func (g *generator) surveyDraws() {
	const remedy = "give it a type that names no replica, has no constants for a scope, and that no code counts or ranges over"
	for _, fn := range g.funcs {
		for _, fresh := range ir.Find[*ir.Fresh](fn.Body) {
			switch t := fresh.Var.Type; {
			case t.Bits != 64:
				refuse(fresh.Pos, "ids that never repeat take 64 bits; make %s a uint64", t.Name)
			case g.hasFixedValues(t):
				refuse(fresh.Pos, "a real id is none of the scope's values of %s; %s", t.Name, remedy)
			case !slices.Contains(g.ids, t):
				g.ids = append(g.ids, t)
			}
		}
	}
	for _, fn := range g.funcs {
		for _, choice := range ir.Find[*ir.Choose](fn.Body) {
			t := choice.Var.Type
			if choice.Clock && g.hasFixedValues(t) {
				refuse(choice.Pos, "a real clock reading is none of the scope's values of %s; %s", t.Name, remedy)
			}
			if slices.ContainsFunc(g.ids, t.Contains) && uses(fn.Body)[choice.Var] {
				refuse(choice.Pos, "this chooses among the scope's values of %s, and no real id is one of them; make it a parameter, or keep the ids in a Seq", t.Name)
			}
		}
	}
}

// hasFixedValues reports whether the code relies on a type having only its scope's values, or one for each member.
func (g *generator) hasFixedValues(t *ir.Type) bool {
	_, sized := g.bounded[t]
	return sized || t == g.at || g.isEnum(t)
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
		own[field] = g.hasClient() && (t.Kind == ir.KindArray || t.Kind == ir.KindMap && !t.IsSet && t.Key == g.at)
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
