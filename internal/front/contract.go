package front

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// requiresSite is the one Requires that a predicate is being made for.
type requiresSite struct {
	call        *ast.CallExpr
	violated    *ir.Label
	inCondition bool
}

func (p *program) vocabularyCalls(body *ast.BlockStmt, names ...string) []*ast.CallExpr {
	var calls []*ast.CallExpr
	for node := range ast.Preorder(body) {
		if call, ok := node.(*ast.CallExpr); ok && slices.Contains(names, p.vocabularyName(call)) {
			calls = append(calls, call)
		}
	}
	return calls
}

func (l *lowerer) hasContract(fn *function) bool {
	return fn.decl.Body != nil && len(l.vocabularyCalls(fn.decl.Body, "Requires", "Ensures")) > 0
}

func (l *lowerer) checkContractOwner(e *ast.CallExpr) {
	switch {
	case l.frame.caller != nil:
		l.refuse(e, "a helper cannot have a contract: state it in the action or the procedure that calls %s", l.frame.fn.name())
	case l.role == ir.Init || l.role == ir.Predicate && l.site == nil:
		l.refuse(e, "only an action, a specification or a procedure can have a contract: leave it out")
	}
}

// checkLeadingPart makes sure that every Requires speaks of the state at the call.
func (l *lowerer) checkLeadingPart(part []ir.Stmt) {
	const message = "this comes before an actions.Requires, where nothing may write the state, choose, wait, return, yield or call an action: move the Requires up"
	ir.Walk(part, func(s ir.Stmt) {
		jump, jumps := s.(*ir.Break)
		_, claims := s.(*ir.Ensures)
		if jumps && jump.Label == l.frame.exit || !claims && isImpure(s) {
			refuseAt(s.Position(), message)
		}
	})
}

// precondition runs the leading part of owner, and is false if it reaches the call with a false condition.
func (l *lowerer) precondition(owner *ir.Func, call *ast.CallExpr) *ir.Func {
	l.site = &requiresSite{call: call, violated: &ir.Label{Name: "requires"}}
	return l.predicate(call, func(holds ir.Expr) []*ir.Var {
		leading := leadingPart(l.frame.fn.decl.Body, []*ast.CallExpr{call})
		results := ir.Twins(owner.Results)
		body := l.collect(func() {
			l.enter(owner.Params, results)
			l.statements(leading)
		})
		for _, result := range results {
			if ir.Reads(body)[result] || ir.Writes(body)[result] {
				l.emit(&ir.Let{At: l.at, Var: result, Value: ir.ZeroOf(result.Type)})
			}
		}
		// A Requires at the top level is the last statement, and needs no jump.
		verdict := ir.True
		if n := len(body) - 1; n >= 0 {
			if last, ok := body[n].(*ir.If); ok && len(last.Then) == 1 && last.Else == nil && endsInBreak(last.Then) && breaksTo(l.site.violated, last.Then) {
				body, verdict = body[:n], not(last.Cond)
			}
		}
		body = append(body, l.collect(func() { l.store(holds, verdict) })...)
		l.emit(l.leavable(l.site.violated, body)...)
		return owner.Params
	})
}

func (l *lowerer) requires(e *ast.CallExpr) {
	l.checkContractOwner(e)
	if l.site == nil || l.site.call != e {
		return
	}
	l.site.inCondition = true
	cond := l.contractCondition(e.Args[0])
	l.site.inCondition = false
	l.branch(not(cond), []ir.Stmt{&ir.Break{At: l.at, Label: l.site.violated}}, nil)
}

// contractCondition lowers a condition that the body will not evaluate, so it may have no effect.
func (l *lowerer) contractCondition(e ast.Expr) ir.Expr {
	var cond ir.Expr
	stmts := l.collect(func() { cond = l.condition(e) })
	checkRole(ir.Predicate, stmts)
	if changed := outside(stmts, ir.Writes(stmts)); len(changed) > 0 {
		l.refuse(e, "this condition changes %s: do that in a statement of its own", firstName(changed, changed))
	}
	l.emit(stmts...)
	return cond
}

// predicate makes the function of a contract. Lower assigns its result and returns its parameters.
func (l *lowerer) predicate(call *ast.CallExpr, lower func(holds ir.Expr) []*ir.Var) *ir.Func {
	pos := l.position(call.Pos())
	holds := &ir.Var{Name: "holds", Type: ir.Bool, Pos: pos}
	fn := &ir.Func{Name: l.text(call.Args[0]), Pos: pos, Role: ir.Predicate, Results: []*ir.Var{holds}}
	role, at := l.role, l.at
	l.role, l.at = ir.Predicate, ir.At{Pos: pos}
	fn.Body = l.collect(func() { fn.Params = lower(ir.Read(holds)) })
	l.role, l.at = role, at
	return fn
}

// captures is the locals that an Ensures reads, and the parameters that stand for them in its claim.
type captures struct {
	params []*ir.Var
	args   []ir.Expr
}

func (l *lowerer) ensures(e *ast.CallExpr) {
	l.checkContractOwner(e)
	if l.site != nil {
		return
	}
	captured := &captures{}
	l.frame.claim = captured
	claim := l.predicate(e, func(holds ir.Expr) []*ir.Var {
		l.store(holds, l.contractCondition(e.Args[0]))
		return captured.params
	})
	l.frame.claim = nil
	l.emit(&ir.Ensures{At: l.atNode(e), Claim: claim, Args: captured.args})
}

func (l *lowerer) isFieldChain(e ast.Expr) bool {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return true
	case *ast.SelectorExpr:
		selection := l.info.Selections[e]
		return selection != nil && selection.Kind() == types.FieldVal && l.isFieldChain(e.X)
	}
	return false
}

// capture rewrites what a variable stands for so that it reads only the state and the claim's parameters.
func (l *lowerer) capture(x ir.Expr) ir.Expr {
	if !mentions(x, func(v *ir.Var) bool { return !v.State }) {
		return x
	}
	if root, _ := ir.Root(x); root != nil && root.State {
		switch x := x.(type) {
		case *ir.Field:
			return &ir.Field{X: l.capture(x.X), Index: x.Index}
		case *ir.Index:
			return &ir.Index{X: l.capture(x.X), Key: l.capture(x.Key)}
		}
	}
	c := l.frame.claim
	i := slices.IndexFunc(c.args, func(arg ir.Expr) bool { return samePath(arg, x) })
	if i < 0 {
		i = len(c.args)
		c.params = append(c.params, &ir.Var{Name: pathName(x), Type: x.Type(), Pos: l.at.Pos})
		c.args = append(c.args, x)
	}
	return ir.Read(c.params[i])
}

func pathName(x ir.Expr) string {
	switch x := x.(type) {
	case *ir.Ref:
		return x.Var.Name
	case *ir.Field:
		return pathName(x.X) + "." + x.X.Type().Fields[x.Index].Name
	case *ir.Index:
		return pathName(x.X) + "[" + pathName(x.Key) + "]"
	case *ir.Const:
		return x.Of.Format(x.Value)
	}
	return "value"
}
