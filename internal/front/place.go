package front

import (
	"go/ast"
	"go/token"
	"go/types"

	"github.com/movercheck/movercheck/internal/ir"
)

const packageVariableMessage = "the package variable %s is not supported: make it a constant or a field of the state"

func (l *lowerer) variable(name *ast.Ident) ir.Expr {
	object := l.info.Uses[name]
	x, bound := l.frame.vars[object]
	if !bound {
		if _, isFunc := object.(*types.Func); isFunc {
			l.refuse(name, "a function is not a value here: call %s by name", name.Name)
		}
		l.refuse(name, packageVariableMessage, name.Name)
	}
	if l.frame.claim != nil {
		return l.capture(x)
	}
	return x
}

// fieldSelection returns the fields that lead to the selected one, through any embedded structs.
func (l *lowerer) fieldSelection(e *ast.SelectorExpr) []int {
	selection := l.info.Selections[e]
	if _, isFunc := l.info.Uses[e.Sel].(*types.Func); isFunc {
		l.refuse(e, "a function is not a value here: call %s by name", l.text(e))
	} else if selection == nil {
		l.refuse(e, packageVariableMessage, l.text(e))
	}
	return selection.Index()
}

func selectPath(x ir.Expr, path []int) ir.Expr {
	for _, i := range path {
		x = member(x, i)
	}
	return x
}

// place lowers something that can be assigned. Its bounds checks go to checks,
// since an assignment makes them only after it has evaluated its right side.
func (l *lowerer) place(e ast.Expr, checks *[]ir.Stmt) ir.Expr {
	l.step()
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return l.variable(e)
	case *ast.StarExpr:
		return l.pointee(e.X)
	case *ast.SelectorExpr:
		path := l.fieldSelection(e)
		return selectPath(l.container(e.X, checks), path)
	case *ast.IndexExpr:
		entry := l.entry(operand{node: e.X, place: true, lower: func() ir.Expr { return l.container(e.X, checks) }}, e.Index)
		*checks = append(*checks, l.collect(func() { l.checkBounds(e, entry) })...)
		return entry
	}
	l.value(e) // this mostly has a better reason to refuse
	l.refuse(e, "this is not a variable or a part of one: put it in a variable first")
	return nil
}

// container is the place that e is, or that it points to.
func (l *lowerer) container(e ast.Expr, checks *[]ir.Stmt) ir.Expr {
	if isPointer(l.info.TypeOf(e)) {
		return l.pointee(e)
	}
	return l.place(e, checks)
}

// address is container for a place that is used later, whatever happens to its keys meanwhile.
func (l *lowerer) address(e ast.Expr) ir.Expr {
	var checks []ir.Stmt
	place := l.container(e, &checks)
	l.emit(checks...)
	return l.freezeKeys(place)
}

func (l *lowerer) freezeKeys(place ir.Expr) ir.Expr {
	switch place := place.(type) {
	case *ir.Field:
		return &ir.Field{X: l.freezeKeys(place.X), Index: place.Index}
	case *ir.Index:
		return &ir.Index{X: l.freezeKeys(place.X), Key: l.freeze("key", place.Key)}
	}
	return place
}

// pointee lowers a pointer to the place that it points to.
func (l *lowerer) pointee(e ast.Expr) ir.Expr {
	l.refuseNil(e)
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return l.variable(e)
	case *ast.UnaryExpr:
		if e.Op != token.AND {
			break
		}
		l.typeOf(e.X)
		if literal, ok := ast.Unparen(e.X).(*ast.CompositeLit); ok {
			return l.scratch(l.value(literal))
		}
		return l.address(e.X)
	}
	l.refuse(e, "a pointer must be `&place` or a variable that was bound to one: use the value itself here")
	return nil
}

// scratch makes a place for a value that has none.
func (l *lowerer) scratch(value ir.Expr) ir.Expr {
	place := l.temporary("literal", value)
	root, _ := ir.Root(place)
	l.mutable[root] = true
	return place
}
