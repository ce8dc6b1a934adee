package front

import (
	"go/ast"
	"go/token"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

const channelMessage = "channels are not supported: keep the messages in the state, and wait for one with actions.Assume"

// jumpTarget is an enclosing loop or switch.
type jumpTarget struct {
	label string
	done  *ir.Label
	lap   *ir.Label // nil for a switch
}

// statements emits into the current list. Every variable has its own Var, so a
// Go block needs no list of its own.
func (l *lowerer) statements(list []ast.Stmt) {
	for _, s := range list {
		l.statement(s, "")
	}
}

func (l *lowerer) statement(s ast.Stmt, label string) {
	if s == nil {
		return
	}
	l.step()
	outer := l.at
	l.at = l.atNode(s)
	switch s := s.(type) {
	case *ast.EmptyStmt:
	case *ast.BlockStmt:
		l.statements(s.List)
	case *ast.LabeledStmt:
		l.statement(s.Stmt, s.Label.Name)
	case *ast.DeclStmt:
		l.declaration(s.Decl.(*ast.GenDecl))
	case *ast.ExprStmt:
		l.results(s.X)
	case *ast.AssignStmt:
		if s.Tok == token.ASSIGN || s.Tok == token.DEFINE {
			l.assign(s.Lhs, s.Rhs)
			break
		}
		op := binaryOps[s.Tok-token.ADD_ASSIGN+token.ADD] // go/token lists both kinds in one order
		l.update(s.Lhs[0], op, l.rightOperand(op, s.Rhs[0]))
	case *ast.IncDecStmt:
		op := ir.OpAdd
		if s.Tok == token.DEC {
			op = ir.OpSub
		}
		l.update(s.X, op, operand{node: s, lower: func() ir.Expr { return integer(l.typeOf(s.X), 1) }})
	case *ast.IfStmt:
		l.statement(s.Init, "")
		l.either(l.condition(s.Cond), func() { l.statements(s.Body.List) }, func() { l.statement(s.Else, "") })
	case *ast.SwitchStmt:
		l.breakable(label, nil, func() { l.switchStatement(s) })
	case *ast.ForStmt:
		l.breakable(label, &ir.Label{Name: "lap"}, func() { l.forStatement(s) })
	case *ast.RangeStmt:
		l.breakable(label, &ir.Label{Name: "lap"}, func() { l.rangeStatement(s) })
	case *ast.BranchStmt:
		l.jump(s)
	case *ast.ReturnStmt:
		l.returnStatement(s)
	case *ast.GoStmt:
		l.refuse(s, "go statements are not supported: any number of threads already run the model, and a procedure starts an action with actions.Async")
	case *ast.DeferStmt:
		l.refuse(s, "defer is not supported: make the call before each return")
	case *ast.TypeSwitchStmt:
		l.refuse(s, "type switches are not supported: switch on a field that says which case it is")
	default:
		l.refuse(s, channelMessage)
	}
	l.at = outer
}

// either lowers only the side that a constant condition takes.
func (l *lowerer) either(cond ir.Expr, then, otherwise func()) {
	switch holds, known := truth(cond); {
	case !known:
		l.branch(cond, l.collect(then), l.collect(otherwise))
	case holds:
		then()
	default:
		otherwise()
	}
}

func (l *lowerer) breakable(label string, lap *ir.Label, lower func()) {
	target := &jumpTarget{label: label, done: &ir.Label{Name: label}, lap: lap}
	l.frame.jumps = append(l.frame.jumps, target)
	body := l.collect(lower)
	l.frame.jumps = l.frame.jumps[:len(l.frame.jumps)-1]
	l.emit(l.leavable(target.done, body)...)
}

func (l *lowerer) innermost() *jumpTarget { return l.frame.jumps[len(l.frame.jumps)-1] }

// leavable puts body in a Block, unless no Break needs one.
func (l *lowerer) leavable(label *ir.Label, body []ir.Stmt) []ir.Stmt {
	body = dropFinalBreaks(label, body)
	if !breaksTo(label, body) {
		return body
	}
	return []ir.Stmt{&ir.Block{At: l.at, Label: label, Body: body}}
}

func breaksTo(label *ir.Label, body []ir.Stmt) bool {
	return slices.ContainsFunc(ir.Find[*ir.Break](body), func(b *ir.Break) bool { return b.Label == label })
}

func dropFinalBreaks(label *ir.Label, body []ir.Stmt) []ir.Stmt {
	if len(body) == 0 {
		return nil
	}
	switch last := body[len(body)-1].(type) {
	case *ir.Break:
		if last.Label == label {
			return body[:len(body)-1]
		}
	case *ir.If:
		last.Then, last.Else = dropFinalBreaks(label, last.Then), dropFinalBreaks(label, last.Else)
	}
	return body
}

func (l *lowerer) jump(s *ast.BranchStmt) {
	if s.Tok == token.FALLTHROUGH {
		return // clauseBody goes on to the next clause
	}
	if s.Tok == token.GOTO {
		l.refuse(s, "goto is not supported: use a loop with a labelled break or continue")
	}
	for _, target := range slices.Backward(l.frame.jumps) {
		label := target.done
		if s.Tok == token.CONTINUE {
			label = target.lap
		}
		if label != nil && (s.Label == nil || s.Label.Name == target.label) {
			l.emit(&ir.Break{At: l.at, Label: label})
			return
		}
	}
}

func (l *lowerer) returnStatement(s *ast.ReturnStmt) {
	if len(s.Results) > 0 {
		values := l.returned(s)
		for i, result := range l.frame.results {
			values[i] = l.coerce(values[i], result.Type)
		}
		l.emit(&ir.Assign{At: l.at, Targets: ir.ReadAll(l.frame.results), Values: values})
	}
	l.emit(&ir.Break{At: l.at, Label: l.frame.exit})
}

// returned lowers the operands of a return to the types of the results.
func (l *lowerer) returned(s *ast.ReturnStmt) []ir.Expr {
	results := l.frame.fn.signature.Results()
	resultType := func(i int) *ir.Type { return l.typeAt(results.At(i).Pos(), results.At(i).Type()) }
	if len(s.Results) < results.Len() {
		values := l.results(s.Results[0])
		for i := range values {
			values[i] = l.coerce(values[i], resultType(i))
		}
		return values
	}
	list := make([]operand, len(s.Results))
	for i, e := range s.Results {
		list[i] = l.copyOperand(e, resultType(i))
	}
	return l.operands(list...)
}

func (l *lowerer) switchStatement(s *ast.SwitchStmt) {
	l.statement(s.Init, "")
	matches := l.condition
	if s.Tag != nil {
		tag := l.freeze("tag", l.comparand(s.Tag).lower())
		matches = func(e ast.Expr) ir.Expr {
			return compare(ir.OpEq, tag, l.coerce(l.comparand(e).lower(), tag.Type()))
		}
	}
	clauses := s.Body.List
	fallback := slices.IndexFunc(clauses, func(c ast.Stmt) bool { return c.(*ast.CaseClause).List == nil })
	var try func(i int)
	try = func(i int) {
		switch {
		case i == fallback:
			try(i + 1)
		case i < len(clauses):
			clause := clauses[i].(*ast.CaseClause)
			outer := l.at
			l.at = l.atNode(clause)
			cond := ir.False
			for _, e := range clause.List {
				cond = l.shortCircuit(ir.OpOr, cond, func() ir.Expr { return matches(e) })
			}
			l.either(cond, func() { l.clauseBody(clauses[i:]) }, func() { try(i + 1) })
			l.at = outer
		case fallback >= 0:
			l.clauseBody(clauses[fallback:])
		}
	}
	try(0)
}

// clauseBody lowers the first clause, and the next for as long as they fall through.
func (l *lowerer) clauseBody(clauses []ast.Stmt) {
	for _, clause := range clauses {
		body := clause.(*ast.CaseClause).Body
		l.statements(body)
		if !fallsThrough(body) {
			return
		}
	}
}

func fallsThrough(body []ast.Stmt) bool {
	for _, s := range slices.Backward(body) {
		switch s := s.(type) {
		case *ast.EmptyStmt:
			continue
		case *ast.LabeledStmt:
			return fallsThrough([]ast.Stmt{s.Stmt})
		case *ast.BranchStmt:
			return s.Tok == token.FALLTHROUGH
		}
		break
	}
	return false
}
