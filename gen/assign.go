package gen

import (
	"reflect"

	"github.com/dave/jennifer/jen"

	"github.com/movercheck/movercheck/internal/ir"
)

func (b *body) assign(s *ir.Assign) jen.Code {
	if len(s.Targets) == 1 {
		if code := b.update(s.Targets[0], s.Values[0]); code != nil {
			return code
		}
	}
	var targets, values []jen.Code
	for i, target := range s.Targets {
		targets, values = append(targets, b.expr(target)), append(values, b.stored(s.Values[i]))
	}
	return jen.List(targets...).Op("=").List(values...)
}

// update writes an assignment for which Go has a form of its own, and is nil for any other.
func (b *body) update(target, value ir.Expr) *jen.Statement {
	if entry, ok := target.(*ir.Index); ok {
		field, direct := entry.X.(*ir.Ref)
		switch t := entry.X.Type(); {
		case t.IsSet && isTrue(value):
			return b.selected(entry.X).Dot("Add").Call(b.expr(entry.Key))
		case t.IsSet:
			return b.selected(entry.X).Dot("Remove").Call(b.expr(entry.Key))
		case isPlainMap(t) && isZeroConstant(value) && (!direct || !b.projected[field.Var]):
			return jen.Delete(b.expr(entry.X), b.expr(entry.Key))
		}
	}
	switch value := b.normal(value).(type) {
	case *ir.Unary:
		if value.Op == ir.OpRest {
			return b.selected(target).Dot("PopFront").Call()
		}
	case *ir.Binary:
		y, constant := b.normal(value.Y).(*ir.Const)
		switch sums := value.Op == ir.OpAdd || value.Op == ir.OpSub; {
		case value.Op == ir.OpAppend:
			return b.selected(target).Dot("Append").Call(b.expr(value.Y))
		case !same(target, value.X) || !canAssignWith(value, y):
		case sums && constant && y.Value.Int == 1:
			return b.expr(target).Op(operators[value.Op].String() + operators[value.Op].String())
		default:
			return b.expr(target).Op(operators[value.Op].String() + "=").Add(b.expr(value.Y))
		}
	}
	return nil
}

// canAssignWith reports whether Go and go vet accept an operation as x op= y. The constant is y's value, or nil.
func canAssignWith(e *ir.Binary, constant *ir.Const) bool {
	switch e.Op {
	case ir.OpAdd, ir.OpSub, ir.OpMul, ir.OpBitAnd, ir.OpBitOr, ir.OpXor, ir.OpAndNot:
		return true
	case ir.OpDiv, ir.OpRem:
		return constant == nil || constant.Value.Int != 0
	case ir.OpShl, ir.OpShr:
		return constant == nil || uint64(constant.Value.Int) < uint64(e.Type().Bits)
	}
	return false
}

// same reports whether two expressions are written alike, with the same variables.
func same(x, y ir.Expr) bool { return reflect.DeepEqual(x, y) && samePlace(x, y) }

// samePlace reports whether two expressions of one form read the same variables.
func samePlace(x, y ir.Expr) bool {
	if ref, ok := x.(*ir.Ref); ok {
		return isRef(y, ref.Var)
	}
	others := ir.Subexprs(y)
	for i, part := range ir.Subexprs(x) {
		if !samePlace(part, others[i]) {
			return false
		}
	}
	return true
}
