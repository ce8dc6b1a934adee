package front

import (
	"go/ast"
	"go/token"
	"go/types"

	"github.com/movercheck/movercheck/internal/ir"
)

// maxCountedLaps is the longest loop that an engine is offered to unroll.
const maxCountedLaps = 256

// lap lowers one run of the innermost loop's body.
func (l *lowerer) lap(body *ast.BlockStmt) {
	l.emit(l.leavable(l.innermost().lap, l.collect(func() { l.statements(body.List) }))...)
}

func (l *lowerer) leaveUnless(cond ir.Expr) {
	l.either(not(cond), func() { l.emit(&ir.Break{At: l.at, Label: l.innermost().done}) }, func() {})
}

func (l *lowerer) forStatement(s *ast.ForStmt) {
	if counter, limit := l.plainCounter(s); counter != nil {
		l.forges(s, limit.Of, "counting")
		l.count(counter.Name(), limit, func(i ir.Expr) {
			l.frame.vars[counter] = i
			l.lap(s.Body)
		})
		return
	}
	l.statement(s.Init, "")
	body := l.collect(func() {
		if s.Cond != nil {
			l.leaveUnless(l.condition(s.Cond))
		}
		l.lap(s.Body)
		l.statement(s.Post, "")
	})
	l.emit(&ir.Loop{At: l.at, Body: body})
}

// plainCounter matches `for i := 0; i < CONSTANT; i++` whose body leaves i alone.
func (l *lowerer) plainCounter(s *ast.ForStmt) (types.Object, *ir.Const) {
	start, _ := s.Init.(*ast.AssignStmt)
	cond, _ := s.Cond.(*ast.BinaryExpr)
	post, _ := s.Post.(*ast.IncDecStmt)
	if start == nil || cond == nil || post == nil || len(start.Lhs) != 1 || cond.Op != token.LSS || post.Tok != token.INC {
		return nil, nil
	}
	counter := l.defined(start.Lhs[0])
	isCounter := func(e ast.Expr) bool {
		name, ok := ast.Unparen(e).(*ast.Ident)
		return ok && l.info.Uses[name] == counter
	}
	if counter == nil || !isCounter(cond.X) || !isCounter(post.X) {
		return nil, nil
	}
	first, limit := l.constant(start.Rhs[0]), l.constant(cond.Y)
	if first == nil || first.Value.Int != 0 || limit == nil {
		return nil, nil
	}
	for node := range ast.Preorder(s.Body) {
		for _, target := range l.mutations.targets(node) {
			if isCounter(target) {
				return nil, nil
			}
		}
	}
	return counter, limit
}

// count runs lap with each of 0 up to limit-1. The limit is read once.
func (l *lowerer) count(name string, limit ir.Expr, lap func(i ir.Expr)) {
	t := limit.Type()
	v := &ir.Var{Name: name, Type: t, Pos: l.at.Pos}
	if c, ok := limit.(*ir.Const); ok && 0 <= c.Value.Int && c.Value.Int <= maxCountedLaps {
		l.below[v] = int(c.Value.Int)
		if body := l.collect(func() { lap(ir.Read(v)) }); len(body) > 0 && c.Value.Int > 0 {
			l.emit(&ir.Each{At: l.at, Var: v, Counted: true, Times: int(c.Value.Int), Body: body})
		}
		return
	}
	limit = l.freeze("limit", limit)
	l.emit(&ir.Let{At: l.at, Var: v, Value: ir.ZeroOf(t)})
	body := l.collect(func() {
		l.leaveUnless(compare(ir.OpLt, ir.Read(v), limit))
		lap(ir.Read(v))
		l.store(ir.Read(v), &ir.Binary{Op: ir.OpAdd, X: ir.Read(v), Y: integer(t, 1)})
	})
	l.emit(&ir.Loop{At: l.at, Body: body})
}

func (l *lowerer) rangeStatement(s *ast.RangeStmt) {
	if call, ok := ast.Unparen(s.X).(*ast.CallExpr); ok {
		switch l.vocabularyName(call) {
		case "All":
			l.rangeAll(s, call)
			return
		case "Seen":
			l.rangeSeen(s, call)
			return
		case "Replies":
			l.rangeReplies(s, call)
			return
		}
	}
	switch shape := l.info.TypeOf(s.X).Underlying().(type) {
	case *types.Array:
		l.rangeArray(s, int(shape.Len()))
	case *types.Map:
		l.rangeMap(s)
	default:
		if !hasInfo(shape, types.IsInteger) {
			l.refuse(s.X, "cannot range over %s: range over an integer, an array or actions.All[T]()", l.types.spell(l.info.TypeOf(s.X)))
		}
		limit := l.comparand(s.X).lower()
		l.forges(s.X, limit.Type(), "counting")
		l.count(loopName(s.Key), limit, func(i ir.Expr) {
			l.bindLoopVar(s.Key, i)
			l.lap(s.Body)
		})
	}
}

func loopName(e ast.Expr) string {
	if name, ok := e.(*ast.Ident); ok && !isBlank(name) {
		return name.Name
	}
	return "i"
}

// bindLoopVar gives a variable of a range clause a value that lasts for the lap.
func (l *lowerer) bindLoopVar(e ast.Expr, value ir.Expr) {
	if isBlank(e) {
		return
	}
	if object := l.defined(e); object != nil {
		l.bind(object, value)
		return
	}
	name, ok := ast.Unparen(e).(*ast.Ident)
	if !ok {
		l.refuse(e, "a range clause may only set plain variables: declare one with := and assign it in the body")
	}
	target := l.variable(name)
	l.storeAll([]ir.Expr{target}, []ir.Expr{l.coerce(value, target.Type())})
}

func (l *lowerer) rangeArray(s *ast.RangeStmt, items int) {
	var array ir.Expr
	switch {
	case !isBlank(s.Value):
		if t := l.typeOf(s.X); holdsMap(t) {
			l.refuse(s.Value, "this would share each item's map between two names: range over the indexes alone")
		}
		array = l.freeze("array", l.value(s.X))
	case l.hasCall(s.X, func(*ast.CallExpr) bool { return true }): // otherwise Go does not evaluate it
		l.value(s.X)
	}
	l.count(loopName(s.Key), ir.Number(items), func(i ir.Expr) {
		l.bindLoopVar(s.Key, i)
		if array != nil {
			l.bindLoopVar(s.Value, &ir.Index{X: array, Key: i})
		}
		l.lap(s.Body)
	})
}

// hasCall reports whether e has a receive, or a matching call that is neither a constant nor a conversion.
func (l *lowerer) hasCall(e ast.Expr, match func(*ast.CallExpr) bool) bool {
	found := false
	ast.Inspect(e, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.UnaryExpr:
			found = found || node.Op == token.ARROW
		case *ast.CallExpr:
			if l.info.Types[node].Value != nil {
				return false
			}
			found = found || !l.info.Types[node.Fun].IsType() && match(node)
		}
		return !found
	})
	return found
}

func (l *lowerer) rangeAll(s *ast.RangeStmt, call *ast.CallExpr) {
	v := &ir.Var{Name: loopName(s.Key), Type: l.listedType(call), Pos: l.at.Pos}
	l.guesses(call, v.Type)
	body := l.collect(func() {
		l.bindLoopVar(s.Key, ir.Read(v))
		l.lap(s.Body)
	})
	if len(body) > 0 {
		l.emit(&ir.Each{At: l.at, Var: v, Body: body})
	}
}
