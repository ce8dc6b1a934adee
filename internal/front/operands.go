package front

import (
	"go/ast"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// operand is one of several parts of an expression or a statement.
type operand struct {
	node  ast.Node
	lower func() ir.Expr
	place bool // it says where a value is, so only its keys are read
}

func (l *lowerer) valueOperand(e ast.Expr) operand {
	return operand{node: e, lower: func() ir.Expr { return l.value(e) }}
}

func (l *lowerer) copyOperand(e ast.Expr, to *ir.Type) operand {
	return operand{node: e, lower: func() ir.Expr { return l.copyOf(e, to) }}
}

const unorderedMessage = "Go does not say whether %s is read before or after the call that changes it: make the call in a statement of its own"

// operands lowers from left to right, and returns expressions that are all good
// at the end. Go orders the calls among operands but not the reads of variables,
// so it refuses a variable that one operand names and another changes.
func (l *lowerer) operands(list ...operand) []ir.Expr {
	values := make([]ir.Expr, len(list))
	stmts := make([][]ir.Stmt, len(list))
	reads := make([][]*ir.Var, len(list))
	writers := map[*ir.Var][]int{}
	for i, o := range list {
		start := len(l.frame.reads)
		stmts[i] = l.collect(func() { values[i] = o.lower() })
		reads[i] = l.frame.reads[start:]
		for v := range ir.Writes(stmts[i]) {
			writers[v] = append(writers[v], i)
		}
	}
	for i, o := range list {
		for _, v := range reads[i] {
			if slices.ContainsFunc(writers[v], func(j int) bool { return j != i }) {
				l.refuse(o.node, unorderedMessage, v.Name)
			}
		}
		l.emit(stmts[i]...)
		if len(writers) == 0 {
			continue
		}
		// What is left to go stale was read inside a helper, whose place in the order is fixed.
		changesLater := func(v *ir.Var) bool { return slices.ContainsFunc(writers[v], func(j int) bool { return j > i }) }
		if !o.place {
			if mentions(values[i], changesLater) {
				values[i] = l.temporary("operand", values[i])
			}
			continue
		}
		_, keys := ir.Root(values[i])
		if slices.ContainsFunc(keys, func(key ir.Expr) bool { return mentions(key, changesLater) }) {
			l.refuse(o.node, "a later call in this statement changes what this index is computed from: put the index in a variable first")
		}
	}
	return values
}

// read notes that the source text reads x here.
func (l *lowerer) read(x ir.Expr) ir.Expr {
	l.frame.reads = append(l.frame.reads, variables(x)...)
	return x
}
