package front

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/movercheck/movercheck/internal/ir"
)

const (
	maxParallelArms = 6
	armMessage      = "an arm is exactly one call of an action, as in `func() { s.Action(x) }`: move everything else out of it"
)

// quorum lowers what Quorum and Replies share.
func (l *lowerer) quorum(e *ast.CallExpr) *ir.Quorum {
	l.requireProcedure(e)
	q := &ir.Quorum{At: l.atNode(e), Need: l.need(e.Args[0])}
	q.Replica = &ir.Var{Name: "r", Type: l.listedType(e), Pos: q.Pos}
	l.guesses(e, q.Replica.Type)
	q.Arm = l.silentArm(e.Args[1], q.Replica)
	return q
}

func (l *lowerer) need(e ast.Expr) *ir.Func {
	pos := l.position(e.Pos())
	result := &ir.Var{Name: "need", Type: ir.Int, Pos: pos}
	body := l.collect(func() { l.store(ir.Read(result), l.value(e)) })
	free := outside(body, ir.Reads(body))
	if len(free) > 0 || len(outside(body, ir.Writes(body))) > 1 || firstImpure(body) != nil {
		l.refuse(e, "the size of a quorum must follow from constants and actions.Count alone: write the expression, or a call of a helper that returns it, here")
	}
	return &ir.Func{Name: l.text(e), Pos: pos, Role: ir.Predicate, Results: []*ir.Var{result}, Body: body}
}

func (l *lowerer) rangeReplies(s *ast.RangeStmt, e *ast.CallExpr) {
	q := l.quorum(e)
	q.Body = l.collect(func() {
		reply := ir.Read(q.Arm.Call.Results[0])
		for i, name := range []ast.Expr{s.Key, s.Value} {
			value := []ir.Expr{ir.Read(q.Replica), reply}[i]
			if object := l.defined(name); object != nil {
				l.declare(object, value)
			} else {
				l.bindLoopVar(name, value)
			}
		}
		l.lap(s.Body)
	})
	blocks := ir.Find[*ir.Block](q.Body)
	ir.Walk(q.Body, func(stmt ir.Stmt) {
		switch stmt := stmt.(type) {
		case *ir.Break:
			if !slices.ContainsFunc(blocks, func(b *ir.Block) bool { return b.Label == stmt.Label }) {
				refuseAt(stmt.Pos, "a loop over actions.Replies takes every reply: set a variable here, and leave after the loop")
			}
		case *ir.Call, *ir.Yield, *ir.Quorum, *ir.Parallel, *ir.Async:
			refuseAt(stmt.Position(), "a loop over actions.Replies only collects the replies: call actions and yield after it")
		}
	})
	if name := firstName(ir.Writes(q.Body), ir.Reads(q.Arm.Stmts())); name != "" {
		l.refuse(s, "this loop assigns %s, which its arm reads: give the arm a copy", name)
	}
	l.emit(q)
}

func (l *lowerer) parallel(e *ast.CallExpr) {
	l.requireProcedure(e)
	if len(e.Args) == 0 || len(e.Args) > maxParallelArms || e.Ellipsis.IsValid() {
		l.refuse(e, "actions.Parallel takes from 1 to %d arms, each written out: use actions.Quorum for more", maxParallelArms)
	}
	parallel := &ir.Parallel{At: l.atNode(e)}
	for _, arg := range e.Args {
		parallel.Arms = append(parallel.Arms, l.arm(arg, nil))
	}
	for i, arm := range parallel.Arms {
		used := ir.Reads(arm.Stmts())
		for v := range ir.Writes(arm.Stmts()) {
			used[v] = true
		}
		for j, other := range parallel.Arms {
			if name := firstName(used, ir.Writes(other.Stmts())); name != "" && i != j {
				l.refuse(e.Args[i], "this arm uses %s, which another arm assigns: give each arm variables of its own", name)
			}
		}
	}
	l.emit(parallel)
}

// silentArm is an arm that may land late, and so cannot store its results.
func (l *lowerer) silentArm(e ast.Expr, replica *ir.Var) ir.Arm {
	arm := l.arm(e, replica)
	if len(arm.After) > 0 {
		l.refuse(e, "this arm may land late, so it cannot assign a variable: get results with actions.Replies or actions.Parallel")
	}
	return arm
}

// arm lowers a function literal or a method value. The replica, if any, is its argument.
func (l *lowerer) arm(e ast.Expr, replica *ir.Var) ir.Arm {
	stmts := l.collect(func() {
		if literal, ok := ast.Unparen(e).(*ast.FuncLit); ok {
			l.literalArm(literal, replica)
			return
		}
		selection := l.methodSelection(e)
		if selection == nil || selection.Kind() != types.MethodVal {
			l.refuse(e, armMessage)
		}
		fn := l.armAction(e, selection.Obj().(*types.Func))
		l.requireState(e)
		var args []ir.Expr
		if replica != nil {
			args = append(args, ir.Read(replica))
		}
		l.invoke(e, fn, args)
	})
	i := slices.IndexFunc(stmts, func(s ir.Stmt) bool { _, ok := s.(*ir.Call); return ok })
	arm := ir.Arm{Before: stmts[:i:i], Call: stmts[i].(*ir.Call), After: stmts[i+1:]}
	if s := firstImpure(slices.Concat(arm.Before, arm.After)); s != nil {
		refuseAt(s.Position(), "an arm's arguments cannot choose, wait or call an action: compute them before the concurrent call")
	}
	if changed := outside(arm.Before, ir.Writes(arm.Before)); len(changed) > 0 {
		l.refuse(e, "this arm's arguments change %s: compute them before the concurrent call", firstName(changed, changed))
	}
	return arm
}

func (l *lowerer) literalArm(literal *ast.FuncLit, replica *ir.Var) {
	if len(literal.Body.List) != 1 {
		l.refuse(literal, armMessage)
	}
	signature := l.info.TypeOf(literal).(*types.Signature)
	if replica != nil {
		param := signature.Params().At(0)
		if param.Name() != "" && param.Name() != "_" {
			replica.Name = param.Name()
		}
		l.bind(param, ir.Read(replica))
	}
	var called []ast.Expr
	only := literal.Body.List[0]
	switch s := only.(type) {
	case *ast.ExprStmt:
		called = []ast.Expr{s.X}
	case *ast.AssignStmt:
		if s.Tok == token.ASSIGN {
			called = s.Rhs
		}
	case *ast.ReturnStmt:
		if len(s.Results) == 1 {
			called, only = s.Results, &ast.ExprStmt{X: s.Results[0]}
		}
	}
	if len(called) != 1 {
		l.refuse(only, armMessage)
	}
	call, ok := ast.Unparen(called[0]).(*ast.CallExpr)
	if !ok {
		l.refuse(only, armMessage)
	}
	l.armAction(call, typeutil.StaticCallee(l.info, call))
	for result := range signature.Results().Variables() {
		l.frame.vars[result] = l.zero(literal, l.typeAt(literal.Pos(), result.Type()))
	}
	l.statement(only, "")
}

func (l *lowerer) armAction(use ast.Node, object *types.Func) *function {
	fn := l.functions[object]
	if fn == nil || !fn.is(ir.Action) {
		l.refuse(use, "an arm must call an action, not a procedure or a helper: call a //mover:action method here")
	}
	l.refuseOmitted(use, fn)
	return fn
}
