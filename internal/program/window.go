package program

import (
	"slices"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/ir"
)

// scalars makes a statement for each scalar of a wanted type in a value.
type scalars struct {
	wants func(*ir.Type) bool
	do    func(scalar ir.Expr) ir.Stmt
	keys  bool // also for the keys of a map's non-zero entries
	lens  bool // also for the length of a sequence
}

func (s scalars) occurIn(t *ir.Type) bool {
	return slices.ContainsFunc(slices.Collect(t.Parts()), func(part *ir.Type) bool {
		return part.Scalar() && s.wants(part) || s.wantsLength(part)
	})
}

func (s scalars) wantsLength(t *ir.Type) bool {
	return s.lens && t.Kind == ir.KindSeq && s.wants(ir.SeqLength)
}

func (s scalars) in(values ...ir.Expr) []ir.Stmt {
	var body []ir.Stmt
	for _, value := range values {
		if s.occurIn(value.Type()) {
			body = append(body, s.inOne(value)...)
		}
	}
	return body
}

func (s scalars) inOne(value ir.Expr) []ir.Stmt {
	switch t := value.Type(); t.Kind {
	case ir.KindStruct:
		var body []ir.Stmt
		for i := range t.Fields {
			body = append(body, s.in(&ir.Field{X: value, Index: i})...)
		}
		return body
	case ir.KindArray:
		i := ir.NewVar("i", ir.Int)
		return []ir.Stmt{&ir.Each{Var: i, Counted: true, Times: t.Len, Body: s.in(&ir.Index{X: value, Key: ir.Read(i)})}}
	case ir.KindMap:
		key := ir.NewVar("key", t.Key)
		return []ir.Stmt{&ir.Each{Var: key, KeysOf: value, Body: s.inEntry(value, key)}}
	case ir.KindSeq:
		var body []ir.Stmt
		if s.wantsLength(t) {
			body = append(body, s.do(&ir.Convert{To: ir.SeqLength, X: &ir.Unary{Op: ir.OpLen, X: value}}))
		}
		if !s.occurIn(t.Elem) {
			return body
		}
		i, done := ir.NewVar("i", ir.Int), &ir.Label{}
		lap := slices.Concat(
			[]ir.Stmt{ir.When(ir.Eq(ir.Read(i), &ir.Unary{Op: ir.OpLen, X: value}), &ir.Break{Label: done})},
			s.in(&ir.Index{X: value, Key: ir.Read(i)}),
			[]ir.Stmt{ir.Set(ir.Read(i), &ir.Binary{Op: ir.OpAdd, X: ir.Read(i), Y: ir.Number(1)})})
		return append(body, &ir.Block{Label: done, Body: []ir.Stmt{&ir.Let{Var: i, Value: ir.Number(0)}, &ir.Loop{Body: lap}}})
	default:
		return []ir.Stmt{s.do(value)}
	}
}

func (s scalars) inEntry(m ir.Expr, key *ir.Var) []ir.Stmt {
	entry := &ir.Index{X: m, Key: ir.Read(key)}
	body := s.in(entry)
	if inKey := s.in(ir.Read(key)); s.keys && inKey != nil {
		body = append(body, ir.When(ir.Not(ir.Eq(entry, ir.ZeroOf(entry.Type()))), inKey...))
	}
	return body
}

// HasWindow reports whether a scalar type has more values than the scope gives it.
func (l *Layer) HasWindow(t *ir.Type) bool { return l.Scope[t].Count > 0 && !l.Scope[t].Exact }

// WhenOutside runs then for each scalar of a wanted type in the values that lies outside its window.
// Keys and the lengths of sequences count, as they do for a search.
func (l *Layer) WhenOutside(values []ir.Expr, wants func(*ir.Type) bool, then func(*ir.Type) []ir.Stmt) []ir.Stmt {
	return scalars{wants: wants, keys: true, lens: true, do: func(scalar ir.Expr) ir.Stmt {
		t := scalar.Type()
		domain := l.Scope[t]
		constant := func(i int) ir.Expr { return &ir.Const{Of: t, Value: domain.At(i)} }
		within := []ir.Expr{ir.And(&ir.Binary{Op: ir.OpGe, X: scalar, Y: constant(0)}, &ir.Binary{Op: ir.OpLe, X: scalar, Y: constant(domain.Count - 1)})}
		if domain.List != nil {
			within = nil
			for i := range domain.List {
				within = append(within, ir.Eq(scalar, constant(i)))
			}
		}
		return ir.When(ir.Not(ir.Or(within...)), then(t)...)
	}}.in(values...)
}

// Outside computes whether any of the values reaches outside a window.
func (l *Layer) Outside(values []ir.Expr) ([]ir.Stmt, ir.Expr) {
	outside := ir.NewVar("outside", ir.Bool)
	tests := l.WhenOutside(values, l.HasWindow, func(*ir.Type) []ir.Stmt { return []ir.Stmt{ir.Set(ir.Read(outside), ir.True)} })
	return append(ir.Declare([]*ir.Var{outside}, nil), tests...), ir.Read(outside)
}

// IsEnum reports whether a type ranges over its constants for want of a scope.
func (l *Layer) IsEnum(t *ir.Type) bool { return slices.Contains(l.Enums, t) && l.HasWindow(t) }

// KeepToConstants fails if such a type has any other value in the values.
func (l *Layer) KeepToConstants(pos diag.Pos, holder string, values []ir.Expr) []ir.Stmt {
	return l.WhenOutside(values, l.IsEnum, func(t *ir.Type) []ir.Stmt {
		return []ir.Stmt{ir.Demand(pos, ir.False, holder+" has a "+t.Name+" that is not in "+l.Scope[t].Format(t))}
	})
}

// WindowsIn lists the types with a window that occur in the variables, once each.
func (l *Layer) WindowsIn(vars []*ir.Var) []*ir.Type {
	var types []*ir.Type
	for _, v := range vars {
		for t := range v.Type.Parts() {
			if t.Kind == ir.KindSeq {
				t = ir.SeqLength
			}
			if l.HasWindow(t) && !slices.Contains(types, t) {
				types = append(types, t)
			}
		}
	}
	return types
}

// ChosenWindows lists the types with a window of which the actions choose values.
func (l *Layer) ChosenWindows(actions ...*ir.Func) []*ir.Type {
	var chosen []*ir.Var
	for _, action := range actions {
		for _, choice := range ir.Find[*ir.Choose](action.Body) {
			chosen = append(chosen, choice.Var)
		}
	}
	return l.WindowsIn(chosen)
}

// Covering makes the parameters of the claims range over what body stores, also outside the window.
func (l *Layer) Covering(body []ir.Stmt, claims ...*ir.Func) []ir.Stmt {
	cover := scalars{
		wants: func(t *ir.Type) bool {
			return l.HasWindow(t) && slices.ContainsFunc(claims, func(claim *ir.Func) bool {
				return slices.ContainsFunc(claim.Params, func(param *ir.Var) bool { return param.Type.Contains(t) })
			})
		},
		do: func(scalar ir.Expr) ir.Stmt { return &ir.Cover{Value: scalar} }, keys: true,
	}
	return ir.Rewrite(body, func(s ir.Stmt) ([]ir.Stmt, bool) {
		assign, ok := s.(*ir.Assign)
		if !ok {
			return nil, false
		}
		var covers []ir.Stmt
		for i, target := range assign.Targets {
			if root, _ := ir.Root(target); root.State {
				covers = append(covers, cover.in(append(mapKeys(target), assign.Values[i])...)...)
			}
		}
		return append(covers, s), true
	})
}
