package front

import (
	"go/ast"
	"go/token"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// rangeMap visits every key in the scope, in order. Go visits only the keys that
// were stored, in any order, so the body must be unable to tell the difference.
func (l *lowerer) rangeMap(s *ast.RangeStmt) {
	m := l.value(s.X)
	if root, _ := ir.Root(m); root == nil {
		m = l.temporary("literal", m)
	}
	m = l.freezeKeys(m)
	key := &ir.Var{Name: loopName(s.Key), Type: m.Type().Key, Pos: l.at.Pos}
	l.guesses(s.X, key.Type)
	entry := &ir.Index{X: m, Key: ir.Read(key)}
	body := l.collect(func() {
		l.bindLoopVar(s.Key, entry.Key)
		l.bindLoopVar(s.Value, entry)
		l.statements(s.Body.List)
	})
	check := &mapLoop{entry: entry, lap: l.innermost().lap, written: ir.Writes(body), updates: map[*ir.Var]update{}}
	if s.Tok == token.ASSIGN || readsAny(m, check.written) || !check.list(body, false) || !check.exitIsAlone() {
		l.refuse(s, "this loop may depend on the order of the map, or on whether it holds zero entries: write `for k := range actions.All[%s]()`", key.Type.Name)
	}
	if len(body) > 0 {
		l.emit(&ir.Each{At: l.at, Var: key, KeysOf: m, Body: l.leavable(check.lap, body)})
	}
}

// mapLoop shows that the laps of a loop commute, and that a lap for a zero entry
// does nothing. No lap may read what any lap writes, except to accumulate into it.
type mapLoop struct {
	entry   ir.Expr
	lap     *ir.Label
	written ir.VarSet
	updates map[*ir.Var]update
	effects int // statements that write or can fail
	exits   int
	final   int // the effects that are constant stores directly before an exit
}

// update is the one way in which a loop changes a variable.
type update struct {
	op       ir.Op
	constant *ir.Const // if not nil, it is stored and op means nothing
}

// list checks statements. If guarded, a lap for a zero entry does not get here.
func (m *mapLoop) list(body []ir.Stmt, guarded bool) bool {
	for i, s := range body {
		if _, assigns := s.(*ir.Assign); !assigns && slices.ContainsFunc(ir.Operands(s), m.varies) {
			return false
		}
		ok := true
		switch s := s.(type) {
		case *ir.Let:
		case *ir.Assert:
			m.effects++
			ok = guarded
		case *ir.Assign:
			m.effects++
			for j, target := range s.Targets {
				ok = ok && m.assign(target, s.Values[j], guarded) && (len(s.Targets) == 1 || storesConstants(s))
			}
		case *ir.If:
			holds, known := truth(m.atZero(s.Cond))
			ok = m.list(s.Then, guarded || known && !holds) && m.list(s.Else, guarded || known && holds)
			guarded = guarded || known && (holds && endsInBreak(s.Then) || !holds && endsInBreak(s.Else))
		case *ir.Break:
			if s.Label != m.lap {
				m.exit(body[:i])
				ok = guarded
			}
		default:
			ok = false
		}
		if !ok {
			return false
		}
	}
	return true
}

func (m *mapLoop) varies(x ir.Expr) bool { return readsAny(x, m.written) }

func endsInBreak(body []ir.Stmt) bool {
	if len(body) == 0 {
		return false
	}
	_, ok := body[len(body)-1].(*ir.Break)
	return ok
}

func (m *mapLoop) exit(before []ir.Stmt) {
	m.exits++
	for _, s := range slices.Backward(before) {
		assign, ok := s.(*ir.Assign)
		if !ok || !storesConstants(assign) {
			return
		}
		m.final++
	}
}

// exitIsAlone reports whether it cannot matter which lap leaves the loop.
func (m *mapLoop) exitIsAlone() bool { return m.exits == 0 || m.exits == 1 && m.effects == m.final }

// storesConstants reports whether every lap that runs the statement does the same.
func storesConstants(assign *ir.Assign) bool {
	return !slices.ContainsFunc(ir.Operands(assign), func(x ir.Expr) bool {
		_, constant := x.(*ir.Const)
		return !constant
	})
}

func (m *mapLoop) assign(target, value ir.Expr, guarded bool) bool {
	root, keys := ir.Root(target)
	if slices.ContainsFunc(keys, m.varies) {
		return false
	}
	var how update
	if c, ok := value.(*ir.Const); ok {
		how.constant = c
	} else {
		op, amount := accumulation(target, value)
		if amount == nil || m.varies(amount) {
			return false
		}
		how.op = op
		guarded = guarded || isNeutral(op, m.atZero(amount))
	}
	earlier, seen := m.updates[root]
	m.updates[root] = how
	if how.constant != nil {
		return guarded && (!seen || earlier.constant != nil && samePath(earlier.constant, how.constant))
	}
	return guarded && (!seen || earlier == how)
}

// accumulation matches `target = target op amount` for an operator that commutes.
func accumulation(target, value ir.Expr) (op ir.Op, amount ir.Expr) {
	b, ok := value.(*ir.Binary)
	if !ok || target.Type().Kind == ir.KindString {
		return 0, nil
	}
	commutes := slices.Contains([]ir.Op{
		ir.OpAdd, ir.OpMul, ir.OpBitAnd, ir.OpBitOr, ir.OpXor, ir.OpMin, ir.OpMax, ir.OpAnd, ir.OpOr, ir.OpUnion,
	}, b.Op)
	switch {
	case b.Op == ir.OpSub && samePath(target, b.X):
		return ir.OpAdd, b.Y
	case commutes && samePath(target, b.X):
		return b.Op, b.Y
	case commutes && samePath(target, b.Y):
		return b.Op, b.X
	}
	return 0, nil
}

// isNeutral reports whether accumulating the amount changes nothing.
func isNeutral(op ir.Op, amount ir.Expr) bool {
	c, known := amount.(*ir.Const)
	if !known {
		return false
	}
	zero := c.Value.Equal(ir.Zero(c.Of))
	switch op {
	case ir.OpAdd, ir.OpBitOr, ir.OpXor, ir.OpOr, ir.OpUnion:
		return zero
	case ir.OpMax:
		return zero && !c.Of.Signed
	default:
		return op == ir.OpAnd && !zero
	}
}

// atZero simplifies x, to a constant if it can, given that the entry is zero.
func (m *mapLoop) atZero(x ir.Expr) ir.Expr {
	if samePath(x, m.entry) {
		return ir.ZeroOf(x.Type())
	}
	switch x := x.(type) {
	case *ir.Field:
		return member(m.atZero(x.X), x.Index)
	case *ir.Index:
		if isZero(m.atZero(x.X)) {
			return ir.ZeroOf(x.Type())
		}
	case *ir.Convert:
		if isZero(m.atZero(x.X)) {
			return ir.ZeroOf(x.To)
		}
	case *ir.Unary:
		if inner := m.atZero(x.X); x.Op == ir.OpNot {
			return not(inner)
		} else if x.Op != ir.OpComplement && isZero(inner) {
			return ir.ZeroOf(x.Type())
		}
	case *ir.Binary:
		switch left, right := m.atZero(x.X), m.atZero(x.Y); {
		case x.Op == ir.OpAnd || x.Op == ir.OpOr:
			return logical(x.Op, left, right)
		case isComparison(x.Op):
			return compare(x.Op, left, right)
		case x.Op == ir.OpMul && (isZero(left) || isZero(right)):
			return ir.ZeroOf(x.Type())
		}
	}
	return x
}

func isZero(x ir.Expr) bool { return samePath(x, ir.ZeroOf(x.Type())) }
