package front

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

const (
	recursionMessage = "this call of %s is recursive: write a loop"
	maxInlineDepth   = 100
)

// inline lowers a helper's body in place of a call.
func (l *lowerer) inline(e *ast.CallExpr, fn *function) []ir.Expr {
	l.checkInlinable(e, fn)
	params, list := l.arguments(e, fn)
	args := l.operands(list...)

	caller := l.frame
	l.frame = newFrame(fn, caller)
	shared := map[int]ir.Expr{}
	for i, param := range params {
		switch {
		case isPointer(param.Type()):
			l.frame.vars[param] = args[i]
		case !holdsMap(args[i].Type()):
			l.bindParam(param, args[i])
		case l.isFresh(list[i].node.(ast.Expr)):
			l.frame.vars[param] = l.scratch(args[i])
		case l.role == ir.Procedure && mentions(args[i], isState):
			l.refuse(list[i].node, "%s would get a copy of the state, which a procedure cannot read: pass a pointer", fn.name())
		default:
			shared[i] = l.freezeKeys(args[i])
			l.frame.vars[param] = shared[i]
		}
	}
	start := len(l.out)
	results := l.helperBody(fn)
	l.frame = caller

	// Go copies a parameter but for the entries of its maps. Working on the original
	// is the same as long as nothing else in either of them changes.
	for i, o := range list {
		if shared[i] != nil && slices.ContainsFunc(l.overwritten(l.out[start:]), func(place ir.Expr) bool { return overlap(shared[i], place) }) {
			l.refuse(o.node, "%s gets a copy of %s that shares its maps, and more than their entries changes meanwhile: pass a pointer", fn.name(), l.text(o.node))
		}
	}
	return results
}

func (l *lowerer) checkInlinable(e *ast.CallExpr, fn *function) {
	l.requireBody(fn, e)
	if fn.signature.TypeParams() != nil || fn.signature.RecvTypeParams() != nil {
		l.refuse(e, "%s is generic, which is not supported: write it for the one type", fn.name())
	}
	if fn.signature.Variadic() {
		l.refuse(e, "%s is variadic, which needs a slice: give it fixed parameters or an array", fn.name())
	}
	depth := 0
	for f := l.frame; f != nil; f = f.caller {
		if f.fn == fn {
			l.refuse(e, recursionMessage, fn.name())
		}
		if depth++; depth > maxInlineDepth {
			l.refuse(e, "helpers call each other more than %d deep here: merge some of them", maxInlineDepth)
		}
	}
}

// arguments pairs each parameter, the receiver first, with its operand.
func (l *lowerer) arguments(e *ast.CallExpr, fn *function) (params []*types.Var, list []operand) {
	if receiver := fn.signature.Recv(); receiver != nil {
		params, list = append(params, receiver), append(list, l.receiverOperand(e.Fun))
	}
	for i, arg := range e.Args {
		param := fn.signature.Params().At(i)
		params = append(params, param)
		switch {
		case isPointer(param.Type()):
			list = append(list, l.pointerOperand(arg))
		case holdsMap(l.paramType(fn, i)) && !l.isFresh(arg):
			list = append(list, l.valueOperand(arg))
		default:
			list = append(list, l.copyOperand(arg, l.paramType(fn, i)))
		}
	}
	return params, list
}

// bindParam saves a copy wherever the argument cannot change while the helper runs.
func (l *lowerer) bindParam(param *types.Var, arg ir.Expr) {
	fn := l.frame.fn
	small := l.cheap(arg) || len(fn.decl.Body.List) == 1 && finalReturn(fn) != nil && size(arg) <= maxRepeated
	switch {
	case param.Name() == "" || param.Name() == "_":
	case small && (l.stable(arg) || l.mutations.onlyReads(fn)):
		if ref, ok := arg.(*ir.Ref); ok {
			delete(l.unnamed, ref.Var)
		}
		l.bind(param, arg)
	default:
		l.declare(param, arg)
	}
}

func (l *lowerer) helperBody(fn *function) []ir.Expr {
	results := l.signatureVars(fn.signature.Results(), fn.name())
	body := fn.decl.Body.List
	if last := finalReturn(fn); last != nil {
		l.statements(body[:len(body)-1])
		outer := l.at
		l.at = l.atNode(last)
		values := l.returned(last)
		l.at = outer
		return values
	}
	l.declareResults(results)
	l.emit(l.leavable(l.frame.exit, l.collect(func() { l.statements(body) }))...)
	return ir.ReadAll(results)
}

func (l *lowerer) declareResults(results []*ir.Var) {
	for _, result := range results {
		l.emit(&ir.Let{At: l.at, Var: result, Value: ir.ZeroOf(result.Type)})
	}
	l.bindResults(results)
}

// finalReturn is the last statement of a helper that needs no variables for its
// results, because they have no names and it returns nowhere else.
func finalReturn(fn *function) *ast.ReturnStmt {
	body, results := fn.decl.Body, fn.signature.Results()
	if results.Len() == 0 || results.At(0).Name() != "" || len(body.List) == 0 {
		return nil
	}
	last, _ := body.List[len(body.List)-1].(*ast.ReturnStmt)
	for node := range ast.Preorder(body) {
		if other, ok := node.(*ast.ReturnStmt); ok && other != last {
			return nil
		}
	}
	return last
}
