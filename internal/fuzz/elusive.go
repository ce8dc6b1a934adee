package fuzz

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// A failure outside the windows may rest on there being no value of some kind: none that gives a match, or makes
// a premise false. If the code only copies and compares such a value, it is enough to try those that the run
// holds and their neighbours. If it computes with it, the one that matters may lie anywhere: it is elusive.

// mostOrdered is how many values can be put in every order among others, given only the neighbours of those.
const mostOrdered = 2

// spread follows the values of one type from some variables through a body, in no order.
type spread struct {
	typ             *ir.Type
	copies, derived ir.VarSet // the variables that may hold one of them, or something computed from one
	computes        bool      // with more than a step to a neighbour
	orders          bool
}

func spreadOf(t *ir.Type, sources []*ir.Var, body []ir.Stmt) *spread {
	s := &spread{typ: t, copies: ir.VarSet{}, derived: ir.VarSet{}}
	for _, v := range sources {
		s.copies[v] = true
	}
	store := func(v *ir.Var, values ...ir.Expr) {
		for _, value := range values {
			copied, derived := s.carries(value)
			if copied {
				s.copies[v] = true
			}
			if derived {
				s.derived[v] = true
			}
		}
	}
	for known := -1; known < len(s.copies)+len(s.derived); {
		known = len(s.copies) + len(s.derived)
		ir.Walk(body, func(stmt ir.Stmt) {
			switch stmt := stmt.(type) {
			case *ir.Let:
				store(stmt.Var, stmt.Value)
			case *ir.Each:
				if stmt.KeysOf != nil {
					store(stmt.Var, stmt.KeysOf)
				}
			case *ir.Assign:
				for i, target := range stmt.Targets {
					root, keys := ir.Root(target)
					store(root, append(keys, stmt.Values[i])...)
				}
			}
			for _, operand := range ir.Operands(stmt) {
				s.carries(operand)
			}
		})
	}
	return s
}

// carries tells whether an expression may hold one of the values, or something computed from one. It notes what is done with them.
func (s *spread) carries(e ir.Expr) (copied, derived bool) {
	if ref, ok := e.(*ir.Ref); ok {
		return s.copies[ref.Var] && ref.Type().Contains(s.typ), s.derived[ref.Var]
	}
	for i, inner := range ir.Subexprs(e) {
		innerCopied, innerDerived := s.carries(inner)
		if index, ok := e.(*ir.Index); ok && i == 1 {
			s.computes = s.computes || index.X.Type().Kind != ir.KindMap && (innerCopied || innerDerived)
			continue
		}
		copied, derived = copied || innerCopied, derived || innerDerived
	}
	computes, steps := false, false
	switch e := e.(type) {
	case *ir.Convert:
		computes = true
	case *ir.Unary:
		computes = e.X.Type().Scalar() && e.Type().Kind != ir.KindBool
	case *ir.Binary:
		selects := e.Op == ir.OpMin || e.Op == ir.OpMax
		s.orders = s.orders || (copied || derived) && (selects || ir.OpLt <= e.Op && e.Op <= ir.OpGe)
		by, isConstant := e.Y.(*ir.Const)
		computes = e.Type().Scalar() && e.Type().Kind != ir.KindBool && !selects
		steps = (e.Op == ir.OpAdd || e.Op == ir.OpSub) && isConstant && by.Value.Int == 1 && !derived
	}
	if computes && (copied || derived) {
		s.computes = s.computes || !steps
		return false, true
	}
	return copied && e.Type().Contains(s.typ), derived && e.Type().Kind != ir.KindBool
}

// isElusive reports whether the variables, which range over all values, may need one that no palette offers.
// The outcome, if any, is a condition that equates what a run leaves with values that the palette has.
func (s *survey) isElusive(vars []*ir.Var, body []ir.Stmt, outcome ir.Expr) bool {
	return slices.ContainsFunc(s.types, func(t *ir.Type) bool {
		var loose []*ir.Var
		count := 0
		for _, v := range vars {
			if !s.wide[t] || !v.Type.Contains(t) || outcome != nil && spreadOf(t, []*ir.Var{v}, body).isPinnedBy(outcome) {
				continue
			}
			loose, count = append(loose, v), count+occurrences(t, v.Type)
		}
		all := spreadOf(t, loose, body)
		return all.computes || all.orders && (count > mostOrdered || t.Kind == ir.KindString)
	})
}

// isPinnedBy reports whether the value itself shows in the outcome, so that only one which is there can give a match.
func (s *spread) isPinnedBy(outcome ir.Expr) (pinned bool) {
	shaped := false
	ir.WalkExpr(outcome, func(e ir.Expr) {
		if ref, ok := e.(*ir.Ref); ok {
			copied, derived := s.carries(ref)
			pinned, shaped = pinned || copied, shaped || derived
		}
	})
	return pinned && !shaped
}

// occurrences counts the scalars of a type that a value may hold. It need not count past mostOrdered.
func occurrences(t, whole *ir.Type) (n int) {
	switch {
	case !whole.Contains(t):
		return 0
	case whole == t:
		return 1
	case whole.Kind == ir.KindArray:
		return min(whole.Len, mostOrdered+1) * occurrences(t, whole.Elem)
	case whole.Kind != ir.KindStruct:
		return mostOrdered + 1
	}
	for _, field := range whole.Fields {
		n += occurrences(t, field.Type)
	}
	return n
}

// noteQuantifiers finds the types that the premises and each Exists range over, and those of them that are elusive.
func (f *fuzzer) noteQuantifiers(source, premises []*ir.Func) {
	for _, claim := range premises {
		f.quantify(claim.Params)
		f.elusivePremise = f.elusivePremise || f.isElusive(claim.Params, claim.Body, nil)
	}
	for _, fn := range withCallees(source) {
		for _, exists := range ir.Find[*ir.Exists](fn.Body) {
			vars := chosen(exists.Body)
			if f.quantify(vars); vars == nil {
				continue
			}
			var outcome ir.Expr
			if last, ok := exists.Body[len(exists.Body)-1].(*ir.If); ok && len(exists.Near) > 0 {
				outcome = last.Cond
			}
			f.elusive[exists] = f.isElusive(vars, exists.Body, outcome)
		}
	}
}

func (s *survey) quantify(vars []*ir.Var) {
	for _, v := range vars {
		for part := range v.Type.Parts() {
			s.quantified[part] = true
		}
	}
}

func chosen(body []ir.Stmt) (vars []*ir.Var) {
	for _, choice := range ir.Find[*ir.Choose](body) {
		vars = append(vars, choice.Var)
	}
	return vars
}
