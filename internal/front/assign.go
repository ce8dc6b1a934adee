package front

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

func isBlank(e ast.Expr) bool {
	name, ok := ast.Unparen(e).(*ast.Ident)
	return e == nil || ok && name.Name == "_"
}

// defined returns the variable that e declares, if it declares one.
func (l *lowerer) defined(e ast.Expr) types.Object {
	if name, ok := e.(*ast.Ident); ok && !isBlank(name) {
		return l.info.Defs[name]
	}
	return nil
}

func (l *lowerer) declaration(decl *ast.GenDecl) {
	if decl.Tok != token.VAR {
		return
	}
	for _, spec := range decl.Specs {
		spec := spec.(*ast.ValueSpec)
		var names []ast.Expr
		for _, name := range spec.Names {
			names = append(names, name)
			if object := l.defined(name); object != nil && len(spec.Values) == 0 {
				l.declare(object, l.zero(name, l.typeOf(name)))
			}
		}
		if len(spec.Values) > 0 {
			l.assign(names, spec.Values)
		}
	}
}

// assign lowers =, := and var with values.
func (l *lowerer) assign(left, right []ast.Expr) {
	var checks []ir.Stmt
	var list []operand
	for _, e := range left {
		if !isBlank(e) && l.defined(e) == nil {
			list = append(list, l.targetOperand(e, &checks))
		}
	}
	start, places := len(l.out), len(list)
	var values []ir.Expr
	if len(left) == len(right) {
		for i, e := range right {
			list = append(list, l.sourceOperand(left[i], e))
		}
	} else {
		list = append(list, operand{node: right[0], lower: func() ir.Expr {
			values = l.results(right[0])
			return ir.True // nothing comes after it, so its results cannot go stale
		}})
	}
	lowered := l.operands(list...)
	if values == nil {
		values = lowered[places:]
	}
	targets := lowered[:places]
	l.checkSameMaps(left[0], targets, l.out[start:])
	l.emit(checks...)
	var stored []ir.Expr
	for i, e := range left {
		switch object := l.defined(e); {
		case isBlank(e):
		case object == nil:
			stored = append(stored, l.coerce(values[i], targets[len(stored)].Type()))
		case isPointer(object.Type()):
			l.frame.vars[object] = values[i]
		default:
			l.define(object, values[i])
		}
	}
	l.storeAll(targets, stored)
}

// define is declare, except that `x := call()` names the call's own Var instead of copying it.
func (l *lowerer) define(object types.Object, value ir.Expr) {
	ref, ok := value.(*ir.Ref)
	if !ok || !l.unnamed[ref.Var] || l.mutations.changes(object) || l.newVar(object).Type != ref.Var.Type {
		l.declare(object, value)
		return
	}
	delete(l.unnamed, ref.Var)
	ref.Var.Name = object.Name()
	l.frame.vars[object] = value
}

func (l *lowerer) targetOperand(e ast.Expr, checks *[]ir.Stmt) operand {
	if isPointer(l.info.TypeOf(e)) {
		l.refuse(e, "a pointer cannot be assigned again: declare another with :=")
	}
	return operand{node: e, place: true, lower: func() ir.Expr { return l.place(e, checks) }}
}

func (l *lowerer) sourceOperand(target, e ast.Expr) operand {
	switch {
	case isBlank(target) && isPointer(l.info.TypeOf(e)), !isBlank(target) && isPointer(l.info.TypeOf(target)):
		return l.pointerOperand(e)
	case isBlank(target):
		return l.valueOperand(e)
	}
	return operand{node: e, lower: func() ir.Expr {
		if _, ok := ast.Unparen(e).(*ast.FuncLit); ok {
			l.refuse(e, closureMessage)
		}
		if call, ok := ast.Unparen(e).(*ast.CallExpr); ok {
			l.refuseStrayRange(call)
		}
		return l.copyOf(e, l.typeOf(target))
	}}
}

func (l *lowerer) pointerOperand(e ast.Expr) operand {
	return operand{node: e, place: true, lower: func() ir.Expr { return l.pointee(e) }}
}

// results lowers an expression that has several values.
func (l *lowerer) results(e ast.Expr) []ir.Expr {
	switch e := ast.Unparen(e).(type) {
	case *ast.CallExpr:
		return l.call(e)
	case *ast.IndexExpr:
		l.refuse(e, "a map is total, so a zero entry is the same as none: compare the entry with zero, or use an actions.Set")
	}
	return []ir.Expr{l.compute(ast.Unparen(e))} // a receive or a type assertion, which it refuses
}

// update lowers op=, ++ and --.
func (l *lowerer) update(target ast.Expr, op ir.Op, right operand) {
	var checks []ir.Stmt
	left := operand{node: target, place: true, lower: func() ir.Expr { return l.read(l.place(target, &checks)) }}
	start := len(l.out)
	sides := l.operands(left, right)
	l.checkSameMaps(target, sides[:1], l.out[start:])
	l.emit(checks...)
	l.storeAll(sides[:1], []ir.Expr{l.arithmetic(target, op, sides[0], sides[1])})
}

// storeAll assigns places of the source, all at once.
func (l *lowerer) storeAll(targets, values []ir.Expr) {
	assign := &ir.Assign{At: l.at}
	for i, target := range targets {
		if target == l.state {
			whole := values[i]
			if _, spelt := whole.(*ir.Compose); !spelt && !l.cheap(whole) {
				whole = l.temporary("state", whole)
			}
			for j, field := range l.state.Items {
				assign.Targets, assign.Values = append(assign.Targets, field), append(assign.Values, member(whole, j))
			}
			continue
		}
		switch root, _ := ir.Root(target); {
		case root != nil && root == l.other:
			refuseAt(l.at.Pos, "this changes %s, another replica's state, which a merge only reads: change the receiver, or a local copy", root.Name)
		case root == nil || !root.State && !l.mutable[root]:
			refuseAt(l.at.Pos, "this changes a variable that is read-only here: copy it to a local first")
		}
		assign.Targets, assign.Values = append(assign.Targets, target), append(assign.Values, values[i])
	}
	if len(assign.Targets) > 0 {
		l.emit(assign)
	}
}

// checkSameMaps refuses a store to an entry of a map that the same statement
// replaces, since Go may store it in the old map.
func (l *lowerer) checkSameMaps(node ast.Node, targets []ir.Expr, evaluation []ir.Stmt) {
	for _, target := range targets {
		if !isMapEntry(target) {
			continue
		}
		for _, other := range slices.Concat(targets, l.overwritten(evaluation)) {
			if holdsMap(other.Type()) && overlap(target, other) {
				l.refuse(node, "this statement both replaces a map and stores an entry in it: write two statements")
			}
		}
	}
}

func isMapEntry(place ir.Expr) bool {
	entry, ok := place.(*ir.Index)
	return ok && isGoMap(entry.X.Type())
}

// overwritten returns the places that body assigns, apart from the entries of maps.
// Those are the writes that a copy of the place would not see.
func (l *lowerer) overwritten(body []ir.Stmt) []ir.Expr {
	var places []ir.Expr
	for _, assign := range ir.Find[*ir.Assign](body) {
		for _, target := range assign.Targets {
			if !isMapEntry(target) && !l.clears[assign] {
				places = append(places, target)
			}
		}
	}
	return places
}
