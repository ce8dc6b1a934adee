package front

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

const (
	sharedMapMessage = "%s would share a map between two names: copy the entries in a loop over actions.All, or use an array or an actions.Set, which are values"
	nilMapMessage    = "the zero value of %s has a nil map, which panics when it is written: give it one with make"
)

// copyOf lowers a value that is about to be stored, passed or returned as the given type.
func (l *lowerer) copyOf(e ast.Expr, to *ir.Type) ir.Expr {
	if !holdsMap(to) {
		return l.coerce(l.value(e), to)
	}
	if literal, ok := ast.Unparen(e).(*ast.CompositeLit); ok {
		return l.literal(literal, to)
	}
	x := l.value(e)
	if !l.isFresh(e) {
		l.refuse(e, sharedMapMessage, "copying "+l.text(e))
	}
	return l.coerce(x, to)
}

// isFresh reports whether nothing else can hold the maps in e.
func (l *lowerer) isFresh(e ast.Expr) bool {
	switch e := ast.Unparen(e).(type) {
	case *ast.CompositeLit:
		return true
	case *ast.CallExpr:
		return l.builtinName(e) == "make"
	}
	return false
}

// zero is the value of what the source leaves without one.
func (l *lowerer) zero(node ast.Node, t *ir.Type) ir.Expr {
	if holdsMap(t) {
		l.refuse(node, nilMapMessage, t.Name)
	}
	if l.types.zeroHoldsOp(t) {
		l.refuse(node, zeroOpMessage, "this")
	}
	return ir.ZeroOf(t)
}

func (l *lowerer) literal(e *ast.CompositeLit, t *ir.Type) ir.Expr {
	switch {
	case isGoMap(t):
		return l.mapLiteral(e, t)
	case len(e.Elts) == 0:
		return l.zero(e, t)
	}
	partTypes := slices.Repeat([]*ir.Type{t.Elem}, t.Len)
	for _, field := range t.Fields {
		partTypes = append(partTypes, field.Type)
	}
	var given []operand
	var slots []int
	slot := 0
	for _, element := range e.Elts {
		if pair, ok := element.(*ast.KeyValueExpr); ok {
			slot, element = l.slotOf(pair.Key, t), pair.Value
		}
		given, slots = append(given, l.copyOperand(element, partTypes[slot])), append(slots, slot)
		slot++
	}
	items := make([]ir.Expr, len(partTypes))
	for i, value := range l.operands(given...) {
		items[slots[i]] = value
	}
	for i, item := range items {
		if item == nil {
			l.step()
			items[i] = l.zero(e, partTypes[i])
		}
	}
	return compose(t, items)
}

func (l *lowerer) slotOf(key ast.Expr, t *ir.Type) int {
	if t.Kind == ir.KindArray {
		return int(constantValue(l.info.Types[key].Value).Int)
	}
	field := l.info.Uses[key.(*ast.Ident)].(*types.Var)
	return slices.IndexFunc(t.Fields, func(m ir.Member) bool { return m.Name == field.Name() })
}

func (l *lowerer) mapLiteral(e *ast.CompositeLit, t *ir.Type) ir.Expr {
	var given []operand
	for _, element := range e.Elts {
		pair := element.(*ast.KeyValueExpr)
		given = append(given, l.copyOperand(pair.Key, t.Key), l.copyOperand(pair.Value, t.Elem))
	}
	var known ir.Value
	var keys []ir.Expr
	var computed [][]ir.Expr
	for pair := range slices.Chunk(l.operands(given...), 2) {
		key, constantKey := pair[0].(*ir.Const)
		if len(e.Elts) > 1 && (!constantKey || slices.ContainsFunc(keys, func(seen ir.Expr) bool { return samePath(seen, key) })) {
			l.refuse(e, "Go does not say which entry wins if two of these keys are equal: assign the entries one by one")
		}
		keys = append(keys, pair[0])
		if value, ok := pair[1].(*ir.Const); ok && constantKey {
			known = known.With(t, key.Value, value.Value)
		} else {
			computed = append(computed, pair)
		}
	}
	result := ir.Expr(&ir.Const{Of: t, Value: known})
	if len(computed) > 0 {
		result = l.temporary("literal", result)
	}
	for _, pair := range computed {
		l.store(&ir.Index{X: result, Key: pair[0]}, pair[1])
	}
	return result
}
