package front

import (
	"go/ast"
	"go/types"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/movercheck/movercheck/internal/ir"
)

// vocabularyName is the name of the function of package actions that e calls, or "".
func (p *program) vocabularyName(e *ast.CallExpr) string {
	if object := typeutil.StaticCallee(p.info, e); object != nil && inActions(object) && object.Signature().Recv() == nil {
		return object.Name()
	}
	return ""
}

func (l *lowerer) vocabulary(e *ast.CallExpr, name string) []ir.Expr {
	l.refuseStrayRange(e)
	at := l.atNode(e)
	switch name {
	case "Assert":
		cond := l.condition(e.Args[0])
		if l.site == nil || l.site.inCondition {
			l.emit(&ir.Assert{At: at, Cond: cond, Cause: ir.Gate, Text: l.text(e.Args[0])})
		}
	case "Assume":
		l.emit(&ir.Assume{At: at, Cond: l.condition(e.Args[0])})
	case "Requires":
		l.requires(e)
	case "Ensures":
		l.ensures(e)
	case "Yield":
		l.requireProcedure(e)
		l.emit(&ir.Yield{At: at})
	case "Choose", "Now":
		v := &ir.Var{Name: l.text(e), Type: l.typeOf(e), Pos: at.Pos}
		if holdsMap(v.Type) {
			l.refuse(e, "a map cannot be chosen: choose an actions.Set or an array, or each entry in a loop")
		}
		l.refuseListedOp(e, v.Type)
		l.guesses(e, v.Type)
		l.unnamed[v] = true
		l.emit(&ir.Choose{At: at, Var: v, Clock: name == "Now"})
		return []ir.Expr{ir.Read(v)}
	case "Fresh":
		return []ir.Expr{l.fresh(e)}
	case "Count":
		return []ir.Expr{&ir.Count{Of: l.listedType(e)}}
	case "Quorum":
		l.emit(l.quorum(e))
	case "Parallel":
		l.parallel(e)
	case "Async":
		l.requireProcedure(e)
		l.emit(&ir.Async{At: at, Arm: l.silentArm(e.Args[0], nil)})
	default:
		l.refuse(e, "actions.%s is for code outside a model, such as a test", name)
	}
	return nil
}

func (l *lowerer) refuseStrayRange(e *ast.CallExpr) {
	if name := l.vocabularyName(e); name == "All" || name == "Replies" || name == "Seen" {
		l.refuse(e, "actions.%s may only stand in a range clause: write `for ... := range actions.%[1]s...`", name)
	}
}

func (l *lowerer) requireProcedure(e *ast.CallExpr) {
	if l.role != ir.Procedure {
		l.refuse(e, "only a procedure can call actions.%s, since everything else is one atomic step: move it to a //mover:procedure", l.vocabularyName(e))
	}
}

// typeArgument is the first of a call of a generic function.
func (l *lowerer) typeArgument(e *ast.CallExpr) types.Type {
	var instance types.Instance
	for node := range ast.Preorder(e.Fun) {
		if name, ok := node.(*ast.Ident); ok && instance.TypeArgs == nil {
			instance = l.info.Instances[name]
		}
	}
	return instance.TypeArgs.At(0)
}

// listedType is the type argument of a call that goes through all its values.
func (l *lowerer) listedType(e *ast.CallExpr) *ir.Type {
	t, err := l.types.plain(l.typeArgument(e))
	if err != nil {
		l.refuse(e, "%v", err)
	}
	l.refuseListedOp(e, t)
	return t
}

// collectionMethod lowers a method of a Set or a Seq.
func (l *lowerer) collectionMethod(e *ast.CallExpr, name string) []ir.Expr {
	list := []operand{l.receiverOperand(e.Fun)}
	for i, arg := range e.Args {
		param := l.info.TypeOf(e.Fun).(*types.Signature).Params().At(i)
		list = append(list, l.copyOperand(arg, l.typeAt(arg.Pos(), param.Type())))
	}
	parts := l.operands(list...)
	x, arg := parts[0], parts[len(parts)-1]
	set := func(target, value ir.Expr) { l.storeAll([]ir.Expr{target}, []ir.Expr{value}) }
	switch name {
	case "Len":
		return []ir.Expr{length(x)}
	case "Equal":
		return []ir.Expr{ir.Eq(x, arg)}
	case "SubsetOf":
		return []ir.Expr{&ir.Binary{Op: ir.OpSubset, X: x, Y: arg}}
	case "Union":
		return []ir.Expr{&ir.Binary{Op: ir.OpUnion, X: x, Y: arg}}
	case "Minus":
		return []ir.Expr{&ir.Binary{Op: ir.OpMinus, X: x, Y: arg}}
	case "Has", "At":
		if size(arg) > maxRepeated {
			arg = l.temporary("index", arg)
		}
		entry := &ir.Index{X: x, Key: arg}
		l.checkBounds(e, entry)
		return []ir.Expr{entry}
	case "Add", "Remove":
		set(&ir.Index{X: x, Key: arg}, boolean(name == "Add"))
	case "Append":
		set(x, &ir.Binary{Op: ir.OpAppend, X: x, Y: arg})
	case "PopFront":
		l.panicUnless(e, compare(ir.OpGt, length(x), ir.Number(0)), "PopFront of an empty sequence")
		first := l.temporary("first", &ir.Index{X: x, Key: ir.Number(0)})
		set(x, &ir.Unary{Op: ir.OpRest, X: x})
		return []ir.Expr{first}
	default:
		l.refuse(e, "this movercheck does not know the method %s: use the version that the model imports", name)
	}
	return nil
}
