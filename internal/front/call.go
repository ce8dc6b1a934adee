package front

import (
	"go/ast"
	"go/types"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/movercheck/movercheck/internal/ir"
)

// call lowers a call or a conversion, and returns its results.
func (l *lowerer) call(e *ast.CallExpr) []ir.Expr {
	for _, arg := range e.Args {
		if _, several := l.info.TypeOf(arg).(*types.Tuple); several {
			l.refuse(arg, "the results of this call cannot be passed straight on: assign them to variables first")
		}
	}
	if l.info.Types[e.Fun].IsType() {
		return []ir.Expr{l.conversion(e)}
	}
	if name := l.builtinName(e); name != "" {
		return l.builtin(e, name)
	}
	object := typeutil.StaticCallee(l.info, e)
	if _, literal := ast.Unparen(e.Fun).(*ast.FuncLit); literal {
		l.refuse(e, closureMessage)
	} else if object == nil {
		l.refuse(e, "only a function or a method that is named here can be called: call it directly")
	}
	if selection := l.methodSelection(e.Fun); selection != nil && selection.Kind() != types.MethodVal {
		l.refuse(e, "a method expression is not supported: write x.%s(...)", object.Name())
	}
	switch fn := l.functions[object.Origin()]; {
	case fn != nil:
		return l.callModel(e, fn)
	case inActions(object) && object.Name() == "Before":
		return []ir.Expr{l.before(e)}
	case inActions(object) && object.Signature().Recv() != nil:
		return l.collectionMethod(e, object.Name())
	case inActions(object):
		return l.vocabulary(e, object.Name())
	case object.FullName() == "cmp.Less" || object.FullName() == "cmp.Compare":
		return []ir.Expr{l.ordering(e, object.Name())}
	}
	l.refuse(e, "%s is in another package, whose code a proof cannot see: write it as a helper in the model, or leave it out", l.text(e.Fun))
	return nil
}

func (l *lowerer) methodSelection(fun ast.Expr) *types.Selection {
	selector, _ := ast.Unparen(fun).(*ast.SelectorExpr)
	return l.info.Selections[selector]
}

// receiverOperand is the receiver of a method: its place if the method takes a pointer.
func (l *lowerer) receiverOperand(fun ast.Expr) operand {
	selection := l.methodSelection(fun)
	x, embedded := ast.Unparen(fun).(*ast.SelectorExpr).X, selection.Index()[:len(selection.Index())-1]
	byPointer := hasPointerReceiver(selection.Obj())
	return operand{node: x, place: byPointer, lower: func() ir.Expr {
		switch {
		case byPointer:
			return selectPath(l.address(x), embedded)
		case isPointer(selection.Recv()):
			return l.read(selectPath(l.pointee(x), embedded))
		}
		return selectPath(l.value(x), embedded)
	}}
}

func (l *lowerer) callModel(e *ast.CallExpr, fn *function) []ir.Expr {
	l.refuseOmitted(e, fn)
	switch {
	case l.role == ir.Procedure && (fn.is(ir.Action) || fn.is(ir.Procedure)):
		l.requireState(e.Fun)
		list := make([]operand, len(e.Args))
		for i, arg := range e.Args {
			list[i] = l.copyOperand(arg, l.paramType(fn, i))
		}
		return l.invoke(e, fn, l.operands(list...))
	case l.role == ir.Procedure && fn.is(ir.Spec):
		l.refuse(e, "%s is a specification, which never runs: call an action, or mark it //mover:action", fn.name())
	case l.role == ir.Procedure && fn.is(ir.Init):
		l.refuse(e, "%s runs once, before any procedure: call an action that does the same", fn.name())
	case fn.is(ir.Procedure):
		l.refuse(e, "only a procedure can call the procedure %s: move what they share into a helper or an action", fn.name())
	case fn.directive != nil && l.hasContract(fn):
		l.refuse(e, "%s has a contract, so only a procedure can call it: move what they share into a helper", fn.name())
	case l.frame.fn.is(ir.Procedure) && fn.directive != nil:
		l.refuse(e, "a condition cannot call the action %s: read the state directly, or through a helper", fn.name())
	}
	if applied := l.apply(e, fn); applied != nil {
		return []ir.Expr{applied}
	}
	return l.inline(e, fn)
}

func (l *lowerer) refuseOmitted(use ast.Node, fn *function) {
	if fn.omitted {
		l.refuse(use, "the proof omits %s, but this still calls it: omit or replace the caller too", fn.name())
	}
}

func (l *lowerer) paramType(fn *function, i int) *ir.Type {
	params := fn.signature.Params()
	param := params.At(min(i, params.Len()-1)) // a variadic parameter is a slice, which is refused
	return l.typeAt(param.Pos(), param.Type())
}

func (l *lowerer) requireState(method ast.Expr) {
	if l.receiverOperand(method).lower() != l.state {
		l.refuse(method, "an action runs on the model's one state: call it on the procedure's receiver")
	}
}

// invoke emits a procedure's call of an action or of another procedure.
func (l *lowerer) invoke(node ast.Node, fn *function, args []ir.Expr) []ir.Expr {
	call := &ir.Call{At: l.atNode(node), Callee: fn.name(), Args: args, Results: l.signatureVars(fn.signature.Results(), fn.name())}
	l.emit(call)
	for _, result := range call.Results {
		l.unnamed[result] = true
	}
	return ir.ReadAll(call.Results)
}

func (l *lowerer) conversion(e *ast.CallExpr) ir.Expr {
	to := l.typeOf(e)
	if holdsMap(to) {
		return l.copyOf(e.Args[0], to)
	}
	x := l.value(e.Args[0])
	if x.Type().Kind != to.Kind {
		l.refuse(e, "converting %s to %s is not supported: convert only between integer types, or types of one shape", x.Type().Name, to.Name)
	}
	if x.Type() != to {
		l.forges(e, to, "a conversion")
	}
	return l.coerce(x, to)
}

func (l *lowerer) builtinName(e *ast.CallExpr) string {
	if builtin, ok := typeutil.Callee(l.info, e).(*types.Builtin); ok {
		return builtin.Name()
	}
	return ""
}

func (l *lowerer) builtin(e *ast.CallExpr, name string) []ir.Expr {
	switch name {
	case "len":
		return []ir.Expr{l.length(e)}
	case "min":
		return []ir.Expr{l.extreme(e, ir.OpMin)}
	case "max":
		return []ir.Expr{l.extreme(e, ir.OpMax)}
	case "make":
		t := l.typeOf(e)
		if len(e.Args) > 1 && l.info.Types[e.Args[1]].Value == nil {
			l.refuse(e.Args[1], "a map's size hint means nothing in a model: leave it out")
		}
		return []ir.Expr{ir.ZeroOf(t)}
	case "delete":
		t := l.typeOf(e.Args[0])
		parts := l.operands(l.mapOperand(e.Args[0]), l.copyOperand(e.Args[1], t.Key))
		l.storeAll([]ir.Expr{&ir.Index{X: parts[0], Key: parts[1]}}, []ir.Expr{ir.ZeroOf(t.Elem)})
	case "clear":
		l.typeOf(e.Args[0])
		m := l.mapOperand(e.Args[0]).lower()
		l.storeAll([]ir.Expr{m}, []ir.Expr{ir.ZeroOf(m.Type())})
		l.clears[l.out[len(l.out)-1]] = true
	case "panic":
		// The value does not matter, so it may be a formatted message. Only the model's own code can get in the way.
		if l.hasCall(e.Args[0], l.callsModel) {
			l.value(e.Args[0])
		}
		l.panicUnless(e, ir.False, l.text(e))
	case "append", "copy", "cap":
		l.refuse(e, "%s is not supported: use an actions.Seq in place of a slice", name)
	case "new":
		l.refuse(e, "new is not supported: declare a variable")
	default:
		l.refuse(e, "%s is not supported: leave it out", name)
	}
	return nil
}

func (l *lowerer) callsModel(e *ast.CallExpr) bool {
	object := typeutil.StaticCallee(l.info, e)
	return l.builtinName(e) == "" && (object == nil || object.Pkg() == l.pkg || inActions(object))
}

func (l *lowerer) mapOperand(e ast.Expr) operand {
	return operand{node: e, place: true, lower: func() ir.Expr {
		start := len(l.out)
		m := l.read(l.address(e))
		l.checkSameMaps(e, []ir.Expr{&ir.Index{X: m, Key: ir.ZeroOf(m.Type().Key)}}, l.out[start:])
		return m
	}}
}

func (l *lowerer) length(e *ast.CallExpr) ir.Expr {
	x := l.value(e.Args[0])
	switch t := x.Type(); t.Kind {
	case ir.KindArray:
		return ir.Number(t.Len)
	case ir.KindMap:
		l.refuse(e, "len of a map counts zero entries, which are the same as none: use an actions.Set, or count in a loop over actions.All[%s]()", t.Key.Name)
	default:
	}
	return length(x)
}

func (l *lowerer) valueOperands(list []ast.Expr) []ir.Expr {
	operands := make([]operand, len(list))
	for i, e := range list {
		operands[i] = l.valueOperand(e)
	}
	return l.operands(operands...)
}

func (l *lowerer) extreme(e *ast.CallExpr, op ir.Op) ir.Expr {
	t, values := l.typeOf(e), l.valueOperands(e.Args)
	result := l.coerce(values[0], t)
	for _, value := range values[1:] {
		result = &ir.Binary{Op: op, X: result, Y: l.coerce(value, t)}
	}
	return result
}

func (l *lowerer) ordering(e *ast.CallExpr, name string) ir.Expr {
	sides := l.valueOperands(e.Args)
	if name == "Less" {
		return compare(ir.OpLt, sides[0], sides[1])
	}
	x, y := l.freeze("x", sides[0]), l.freeze("y", sides[1])
	order := l.temporary("order", ir.Number(0))
	l.either(compare(ir.OpLt, x, y), func() { l.store(order, ir.Number(-1)) }, func() {
		l.either(compare(ir.OpGt, x, y), func() { l.store(order, ir.Number(1)) }, func() {})
	})
	return order
}
