package front

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"

	"github.com/movercheck/movercheck/internal/ir"
)

const closureMessage = "a function literal may only be an arm of Quorum, Replies, Parallel or Async: declare a helper function instead"

var binaryOps = map[token.Token]ir.Op{
	token.LAND: ir.OpAnd, token.LOR: ir.OpOr,
	token.EQL: ir.OpEq, token.NEQ: ir.OpNe, token.LSS: ir.OpLt, token.LEQ: ir.OpLe, token.GTR: ir.OpGt, token.GEQ: ir.OpGe,
	token.ADD: ir.OpAdd, token.SUB: ir.OpSub, token.MUL: ir.OpMul, token.QUO: ir.OpDiv, token.REM: ir.OpRem,
	token.AND: ir.OpBitAnd, token.OR: ir.OpBitOr, token.XOR: ir.OpXor, token.AND_NOT: ir.OpAndNot,
	token.SHL: ir.OpShl, token.SHR: ir.OpShr,
}

// value lowers an expression that has one value. It may be a map, to look into but not to keep.
func (l *lowerer) value(e ast.Expr) ir.Expr {
	l.step()
	if c := l.constant(e); c != nil {
		if c.Value.Int != 0 {
			l.forges(e, c.Of, "a constant other than zero")
		}
		return c
	}
	if claim := l.frame.claim; claim != nil && l.isFieldChain(e) {
		l.frame.claim = nil
		x := l.value(e)
		l.frame.claim = claim
		return l.capture(x)
	}
	x := l.compute(ast.Unparen(e))
	if x.Type().Kind == ir.KindBool {
		return l.coerce(x, l.typeOf(e)) // a comparison takes the bool type that its context wants
	}
	return x
}

func (l *lowerer) constant(e ast.Expr) *ir.Const {
	known := l.info.Types[e].Value
	if known == nil {
		return nil
	}
	return &ir.Const{Of: l.typeOf(e), Value: constantValue(known)}
}

// condition lowers a bool of any type to ir.Bool.
func (l *lowerer) condition(e ast.Expr) ir.Expr { return l.coerce(l.value(e), ir.Bool) }

func (l *lowerer) compute(e ast.Expr) ir.Expr {
	switch e.(type) {
	case *ast.FuncLit:
		l.refuse(e, closureMessage)
	case *ast.SliceExpr:
		l.refuse(e, "slicing is not supported: use an actions.Seq, or index the array")
	case *ast.TypeAssertExpr:
		l.refuse(e, "type assertions are not supported: use a struct with a field that says which case it is")
	}
	l.refuseNil(e)
	if isPointer(l.info.TypeOf(e)) {
		l.typeOf(e)
	}
	switch e := e.(type) {
	case *ast.Ident:
		return l.read(l.variable(e))
	case *ast.StarExpr:
		return l.read(l.pointee(e.X))
	case *ast.SelectorExpr:
		path := l.fieldSelection(e)
		if isPointer(l.info.TypeOf(e.X)) {
			return l.read(selectPath(l.pointee(e.X), path))
		}
		return selectPath(l.value(e.X), path)
	case *ast.IndexExpr:
		return l.index(e)
	case *ast.UnaryExpr:
		return l.unary(e)
	case *ast.BinaryExpr:
		return l.binary(e)
	case *ast.CompositeLit:
		return l.literal(e, l.typeOf(e))
	case *ast.CallExpr:
		results := l.call(e)
		if len(results) != 1 {
			l.refuse(e, "the results of this call cannot be passed straight on: assign them to variables first")
		}
		return results[0]
	}
	l.refuse(e, "this expression is not supported: use variables, operators and calls of helpers")
	return nil
}

func (l *lowerer) refuseNil(e ast.Expr) {
	if l.info.Types[e].IsNil() {
		l.refuse(e, "nil is not supported: maps are always allocated and pointers always point somewhere, so use a bool to say that there is nothing")
	}
}

func (l *lowerer) index(e *ast.IndexExpr) ir.Expr {
	if hasInfo(l.info.TypeOf(e.X), types.IsString) {
		l.refuse(e, "the bytes of a string cannot be read: compare whole strings, or use an array")
	}
	collection := l.valueOperand(e.X)
	if isPointer(l.info.TypeOf(e.X)) {
		collection.lower = func() ir.Expr { return l.read(l.pointee(e.X)) }
	}
	entry := l.entry(collection, e.Index)
	l.checkBounds(e, entry)
	return entry
}

func (l *lowerer) entry(collection operand, key ast.Expr) *ir.Index {
	parts := l.operands(collection, l.valueOperand(key))
	if t := parts[0].Type(); t.Kind == ir.KindMap {
		parts[1] = l.coerce(parts[1], t.Key)
	} else if size(parts[1]) > maxRepeated {
		parts[1] = l.temporary("index", parts[1]) // the bounds check repeats it
	}
	return &ir.Index{X: parts[0], Key: parts[1]}
}

func (l *lowerer) checkBounds(node ast.Node, entry *ir.Index) {
	collection, key := entry.X.Type(), entry.Key.Type()
	if collection.Kind == ir.KindMap {
		return
	}
	inRange := ir.True
	if key.Signed {
		inRange = compare(ir.OpGe, entry.Key, ir.ZeroOf(key))
	}
	if collection.Kind == ir.KindSeq {
		inRange = logical(ir.OpAnd, inRange, compare(ir.OpLt, entry.Key, length(entry.X)))
	} else if n := int64(collection.Len); key.Wrap(n) == n { // otherwise the key's type cannot reach the end
		inRange = logical(ir.OpAnd, inRange, compare(ir.OpLt, entry.Key, integer(key, n)))
	}
	if ref, ok := entry.Key.(*ir.Ref); ok {
		if limit, counted := l.below[ref.Var]; counted && limit <= collection.Len {
			return
		}
	}
	l.panicUnless(node, inRange, "index out of range")
}

func (l *lowerer) unary(e *ast.UnaryExpr) ir.Expr {
	switch e.Op {
	case token.NOT:
		return not(l.condition(e.X))
	case token.ADD:
		return l.value(e.X)
	case token.SUB, token.XOR:
		x := l.value(e.X)
		l.forges(e, x.Type(), "arithmetic")
		if e.Op == token.SUB {
			return &ir.Unary{Op: ir.OpNeg, X: x}
		}
		return &ir.Unary{Op: ir.OpComplement, X: x}
	default:
		l.refuse(e, channelMessage)
		return nil
	}
}

func (l *lowerer) binary(e *ast.BinaryExpr) ir.Expr {
	op := binaryOps[e.Op]
	switch {
	case op == ir.OpAnd || op == ir.OpOr:
		return l.shortCircuit(op, l.condition(e.X), func() ir.Expr { return l.condition(e.Y) })
	case isComparison(op):
		sides := l.operands(l.comparand(e.X), l.comparand(e.Y))
		return compare(op, sides[0], l.coerce(sides[1], sides[0].Type()))
	}
	sides := l.operands(l.valueOperand(e.X), l.rightOperand(op, e.Y))
	return l.arithmetic(e, op, sides[0], sides[1])
}

// comparand is an operand that goes no further than a comparison, so it may be any constant.
func (l *lowerer) comparand(e ast.Expr) operand {
	if c := l.constant(e); c != nil {
		return operand{node: e, lower: func() ir.Expr { return c }}
	}
	return l.valueOperand(e)
}

// rightOperand allows for a constant shift count, which need not have an integer type.
func (l *lowerer) rightOperand(op ir.Op, e ast.Expr) operand {
	count := l.info.Types[e].Value
	if count == nil && hasInfo(l.info.TypeOf(e), types.IsUntyped) {
		// As in x << (1 << n): go/types gives the count no type, and the compiler does not pick int.
		l.refuse(e, "this shift count has no type, so its width and sign are unclear: write uint(%s)", l.text(ast.Unparen(e)))
	}
	if count == nil || op != ir.OpShl && op != ir.OpShr {
		return l.valueOperand(e)
	}
	const widest = 64
	if constant.Compare(constant.ToInt(count), token.GTR, constant.MakeInt64(widest)) {
		count = constant.MakeInt64(widest)
	}
	return operand{node: e, lower: func() ir.Expr { return &ir.Const{Of: ir.Int, Value: constantValue(count)} }}
}

func (l *lowerer) arithmetic(node ast.Node, op ir.Op, x, y ir.Expr) ir.Expr {
	l.forges(node, x.Type(), "arithmetic")
	divides, shifts := op == ir.OpDiv || op == ir.OpRem, op == ir.OpShl || op == ir.OpShr
	if (divides || shifts) && size(y) > maxRepeated {
		y = l.temporary("operand", y)
	}
	if divides {
		l.panicUnless(node, compare(ir.OpNe, y, ir.ZeroOf(y.Type())), "division by zero")
	} else if shifts && y.Type().Signed {
		l.panicUnless(node, compare(ir.OpGe, y, ir.ZeroOf(y.Type())), "negative shift amount")
	}
	return &ir.Binary{Op: op, X: x, Y: y}
}

// shortCircuit runs the statements of the right side only when Go would.
func (l *lowerer) shortCircuit(op ir.Op, left ir.Expr, lowerRight func() ir.Expr) ir.Expr {
	if holds, known := truth(left); known && holds == (op == ir.OpOr) {
		return left
	} else if known {
		return lowerRight()
	}
	var right ir.Expr
	stmts := l.collect(func() { right = lowerRight() })
	if len(stmts) == 0 {
		return logical(op, left, right)
	}
	result := l.temporary("condition", left)
	stmts = append(stmts, l.collect(func() { l.store(result, right) })...)
	if op == ir.OpAnd {
		l.branch(result, stmts, nil)
	} else {
		l.branch(not(result), stmts, nil)
	}
	return result
}

// coerce gives x another type that has the same shape, or another integer type.
func (l *lowerer) coerce(x ir.Expr, to *ir.Type) ir.Expr {
	from := x.Type()
	if from == to {
		return x
	}
	if c, ok := x.(*ir.Const); ok {
		if to.Kind == ir.KindInt {
			return integer(to, to.Wrap(c.Value.Int))
		}
		return &ir.Const{Of: to, Value: c.Value}
	}
	if renamed, ok := x.(*ir.Convert); ok && to.Kind == ir.KindBool {
		return l.coerce(renamed.X, to)
	}
	if to.Scalar() {
		return &ir.Convert{To: to, X: x}
	}
	if from.Kind != to.Kind || to.Kind != ir.KindStruct && to.Kind != ir.KindArray {
		refuseAt(l.at.Pos, "%s cannot become %s: use one type for both", from.Name, to.Name)
	}
	if !l.cheap(x) {
		x = l.temporary("converted", x)
	}
	var items []ir.Expr
	for i, field := range to.Fields {
		items = append(items, l.coerce(member(x, i), field.Type))
	}
	for i := range to.Len {
		l.step()
		items = append(items, l.coerce(&ir.Index{X: x, Key: ir.Number(i)}, to.Elem))
	}
	return compose(to, items)
}
