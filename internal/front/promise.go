package front

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

const (
	promiseMessage = "%s is only for a promise of a replicated type: use it in a predicate that the proof names, or in a helper of one"
	zeroOpMessage  = "%s would hold a zero actions.Op, which is no call of any operation: take each Op from a loop over actions.Seen"
)

// newHistory returns nil unless the model is a replicated type.
func (b *builder) newHistory(funcs []*ir.Func) *ir.History {
	if len(b.parts(ir.PartOperation)) == 0 {
		return nil
	}
	op := b.types.op
	calls := ir.SetOf(op)
	byOp := func(name string, elem *ir.Type) *ir.Var {
		return ir.NewVar(name, &ir.Type{Kind: ir.KindMap, Name: "map[" + op.Name + "]" + elem.Name, Key: op, Elem: elem})
	}
	history := &ir.History{Op: op, Saw: byOp("saw", calls), Seen: map[string]*ir.Var{}, Args: map[string]*ir.Var{}}
	for _, fn := range funcs {
		if fn.Part != ir.PartOperation {
			continue
		}
		args := &ir.Type{Kind: ir.KindStruct, Name: fn.Name + typeList(fn.Inputs())}
		for _, input := range fn.Inputs() {
			args.Fields = append(args.Fields, ir.Member{Name: input.Name, Type: input.Type})
		}
		history.Seen[fn.Name], history.Args[fn.Name] = ir.NewVar("seen"+fn.Name, calls), byOp("args"+fn.Name, args)
	}
	return history
}

// inPromise can go by the role, since a replicated type has no contracts.
func (l *lowerer) inPromise() bool { return l.role == ir.Predicate && l.history != nil }

func (l *lowerer) requirePromise(node ast.Node, what string) {
	if !l.inPromise() {
		l.refuse(node, promiseMessage, what)
	}
}

func (l *lowerer) rangeSeen(s *ast.RangeStmt, call *ast.CallExpr) {
	l.requirePromise(call, "actions.Seen")
	name := l.seenOperation(call.Args[0])
	seen := l.history.Seen[name]
	if seen == nil {
		return // it is omitted, so it has no calls; or it has been refused
	}
	op := &ir.Var{Name: "op", Type: l.history.Op, Pos: l.at.Pos}
	if !isBlank(s.Key) {
		op.Name = loopName(s.Key)
	}
	args := l.seenArguments(call, ir.Entry(l.history.Args[name], ir.Read(op)))
	body := l.collect(func() {
		l.branch(ir.Entry(seen, ir.Read(op)), l.collect(func() {
			l.bindLoopVar(s.Key, ir.Read(op))
			l.bindLoopVar(s.Value, args)
			l.lap(s.Body)
		}), nil)
	})
	if len(body) > 0 {
		l.emit(&ir.Each{At: l.at, Var: op, Body: body})
	}
}

func (l *lowerer) seenOperation(e ast.Expr) string {
	var fn *function
	if selection := l.methodSelection(e); selection != nil && selection.Kind() == types.MethodVal {
		fn = l.functions[selection.Obj().(*types.Func)]
	}
	if fn == nil || fn.part() != ir.PartOperation {
		l.refuse(e, "actions.Seen takes a //mover:operation method of the receiver, without calling it: write one such as s.%s", l.parts(ir.PartOperation)[0].name())
	}
	if l.receiverOperand(e).lower() != l.state {
		l.refuse(e, "a copy of the state has no history: take %s from the predicate's own receiver, and make that a pointer", fn.name())
	}
	return fn.name()
}

// seenArguments gives the recorded arguments of a call the type that the loop asks for.
func (l *lowerer) seenArguments(call *ast.CallExpr, recorded ir.Expr) ir.Expr {
	asked, inputs := l.typeAt(call.Pos(), l.typeArgument(call)), recorded.Type().Fields
	if len(inputs) == 1 && inputs[0].Type == asked {
		return member(recorded, 0)
	}
	if asked.Kind != ir.KindStruct || !slices.EqualFunc(asked.Fields, inputs, func(x, y ir.Member) bool { return x.Type == y.Type }) {
		instead := "a struct whose fields have those types, in order"
		switch len(inputs) {
		case 0:
			instead = "struct{}"
		case 1:
			instead = inputs[0].Type.Name
		}
		l.refuse(call, "%s does not fit the arguments of %s: give actions.Seen %s", asked.Name, recorded.Type().Name, instead)
	}
	items := make([]ir.Expr, len(inputs))
	for i := range items {
		items[i] = member(recorded, i)
	}
	return compose(asked, items)
}

// before lowers a.Before(b).
func (l *lowerer) before(e *ast.CallExpr) ir.Expr {
	l.requirePromise(e, "Before")
	sides := l.operands(l.receiverOperand(e.Fun), l.valueOperand(e.Args[0]))
	return &ir.Index{X: ir.Entry(l.history.Saw, sides[1]), Key: sides[0]}
}

func (l *lowerer) refuseOpParams(predicate *ir.Func) {
	for _, param := range predicate.Params {
		if param.Type.Contains(l.types.op) {
			refuseAt(param.Pos, "a predicate cannot take an actions.Op: loop over actions.Seen in it, and pass each Op to a helper")
		}
	}
}

// refuseListedOp keeps a model from arriving at an Op that is no call.
func (l *lowerer) refuseListedOp(e *ast.CallExpr, t *ir.Type) {
	if t.Contains(l.types.op) {
		l.refuse(e, "actions.%s cannot range over actions.Op: loop over actions.Seen in a promise", l.vocabularyName(e))
	}
}

func isOp(t types.Type) bool {
	named, ok := t.(*types.Named)
	return ok && inActions(named.Obj()) && named.Obj().Name() == "Op"
}

// zeroHoldsOp reports whether the zero value of t has an Op in it. An empty collection has none.
func (tt *typeTable) zeroHoldsOp(t *ir.Type) bool {
	return t == tt.op || t.Kind == ir.KindArray && tt.zeroHoldsOp(t.Elem) ||
		slices.ContainsFunc(t.Fields, func(field ir.Member) bool { return tt.zeroHoldsOp(field.Type) })
}
