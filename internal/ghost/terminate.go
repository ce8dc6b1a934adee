package ghost

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// terminates reports whether a loop plainly ends: every lap tests a counter
// against a bound that stays put, and moves the counter one step towards it.
//
// A ghost loop that never ended would be an Assume on ghost data in disguise.
func terminates(loop *ir.Loop) bool {
	l := &laps{body: loop.Body, always: alwaysRun(loop.Body, nil)}
	for _, s := range l.always {
		branch, ok := s.(*ir.If)
		if !ok {
			continue
		}
		if not, ok := branch.Cond.(*ir.Unary); ok && not.Op == ir.OpNot && l.leaves(branch.Then) && l.turnsFalse(not.X) {
			return true
		}
		if l.leaves(branch.Else) && l.turnsFalse(branch.Cond) {
			return true
		}
	}
	return false
}

// laps is the body of a loop.
type laps struct {
	body   []ir.Stmt
	always []ir.Stmt // what runs once in each lap that another follows
}

// alwaysRun lists the statements of body that no Break to one of the labels can skip.
func alwaysRun(body []ir.Stmt, labels []*ir.Label) []ir.Stmt {
	var always []ir.Stmt
	for _, s := range body {
		always = append(always, s)
		if block, ok := s.(*ir.Block); ok {
			always = append(always, alwaysRun(block.Body, append(slices.Clip(labels), block.Label))...)
		}
		if slices.ContainsFunc(ir.Find[*ir.Break]([]ir.Stmt{s}), func(b *ir.Break) bool { return slices.Contains(labels, b.Label) }) {
			break
		}
	}
	return always
}

// leaves reports whether a branch is a Break out of the loop.
func (l *laps) leaves(branch []ir.Stmt) bool {
	if len(branch) == 0 {
		return false
	}
	jump, ok := branch[0].(*ir.Break)
	return ok && !slices.ContainsFunc(ir.Find[*ir.Block](l.body), func(b *ir.Block) bool { return b.Label == jump.Label })
}

// turnsFalse reports whether a condition is false after enough laps.
func (l *laps) turnsFalse(cond ir.Expr) bool {
	test, ok := cond.(*ir.Binary)
	if !ok {
		return false
	}
	switch test.Op {
	case ir.OpAnd:
		return l.turnsFalse(test.X) || l.turnsFalse(test.Y)
	case ir.OpLt:
		return l.approaches(test.X, ir.OpAdd, test.Y) || l.approaches(test.Y, ir.OpSub, test.X)
	case ir.OpGt:
		return l.approaches(test.X, ir.OpSub, test.Y) || l.approaches(test.Y, ir.OpAdd, test.X)
	case ir.OpLe:
		return l.approaches(test.X, ir.OpAdd, test.Y) && canPass(ir.OpAdd, test.Y)
	case ir.OpGe:
		return l.approaches(test.X, ir.OpSub, test.Y) && canPass(ir.OpSub, test.Y)
	default:
		return false
	}
}

// canPass reports whether a counter can step past a bound without wrapping round.
func canPass(step ir.Op, bound ir.Expr) bool {
	constant, ok := bound.(*ir.Const)
	if !ok {
		return false
	}
	t, n := constant.Of, constant.Value.Int
	less, next := ir.Arithmetic(ir.OpLt, t), ir.Arithmetic(step, t)(n, 1)
	return (less(n, next) != 0) == (step == ir.OpAdd)
}

// approaches reports whether counter takes one step a lap while bound stays put.
func (l *laps) approaches(counter ir.Expr, step ir.Op, bound ir.Expr) bool {
	ref, ok := counter.(*ir.Ref)
	if !ok || ref.Var.Type.Kind != ir.KindInt || l.changes(ref.Var) != 1 {
		return false
	}
	fixed := true
	ir.WalkExpr(bound, func(e ir.Expr) {
		if read, ok := e.(*ir.Ref); ok && l.changes(read.Var) > 0 {
			fixed = false
		}
	})
	return fixed && slices.ContainsFunc(l.always, func(s ir.Stmt) bool { return isStep(s, ref.Var, step) })
}

// changes counts the places in the loop that declare or assign v.
func (l *laps) changes(v *ir.Var) int {
	var changed []*ir.Var
	ir.Walk(l.body, func(s ir.Stmt) {
		switch s := s.(type) {
		case *ir.Let:
			changed = append(changed, s.Var)
		case *ir.Choose:
			changed = append(changed, s.Var)
		case *ir.Each:
			changed = append(changed, s.Var)
		case *ir.Assign:
			for _, target := range s.Targets {
				root, _ := ir.Root(target)
				changed = append(changed, root)
			}
		}
	})
	return len(slices.DeleteFunc(changed, func(other *ir.Var) bool { return other != v }))
}

// isStep reports whether s is counter++ or counter--, as step says.
func isStep(s ir.Stmt, counter *ir.Var, step ir.Op) bool {
	assign, ok := s.(*ir.Assign)
	if !ok {
		return false
	}
	i := slices.IndexFunc(assign.Targets, func(target ir.Expr) bool { return isRead(target, counter) })
	if i < 0 {
		return false
	}
	sum, ok := assign.Values[i].(*ir.Binary)
	if !ok || sum.Op != step || !isRead(sum.X, counter) {
		return false
	}
	amount, ok := sum.Y.(*ir.Const)
	return ok && amount.Value.Int == 1
}

func isRead(e ir.Expr, v *ir.Var) bool {
	ref, ok := e.(*ir.Ref)
	return ok && ref.Var == v
}
