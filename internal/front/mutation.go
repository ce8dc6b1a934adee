package front

import (
	"go/ast"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/types/typeutil"
)

// mutations knows, from the syntax alone, which variables may change. It errs towards "may".
type mutations struct {
	*builder
	changed  map[types.Object]bool // for a pointer: something is written through it
	readOnly map[*function]bool
}

func findMutations(b *builder) *mutations {
	m := &mutations{b, map[types.Object]bool{}, map[*function]bool{}}
	for _, file := range b.files {
		for node := range ast.Preorder(file) {
			for _, target := range m.targets(node) {
				m.mark(target)
			}
		}
	}
	return m
}

// targets returns what a node assigns or takes the address of.
func (m *mutations) targets(node ast.Node) []ast.Expr {
	switch node := node.(type) {
	case *ast.AssignStmt:
		return node.Lhs
	case *ast.IncDecStmt:
		return []ast.Expr{node.X}
	case *ast.RangeStmt:
		return []ast.Expr{node.Key, node.Value}
	case *ast.UnaryExpr:
		if node.Op == token.AND {
			return []ast.Expr{node.X}
		}
	case *ast.SelectorExpr:
		selection := m.info.Selections[node]
		if selection != nil && selection.Kind() == types.MethodVal && hasPointerReceiver(selection.Obj()) &&
			(!isPointer(selection.Recv()) || len(selection.Index()) > 1 || inActions(selection.Obj())) {
			return []ast.Expr{node.X}
		}
	case *ast.CallExpr:
		if builtin, ok := typeutil.Callee(m.info, node).(*types.Builtin); ok && (builtin.Name() == "delete" || builtin.Name() == "clear") {
			return node.Args[:1]
		}
	}
	return nil
}

func hasPointerReceiver(method types.Object) bool {
	receiver := method.(*types.Func).Signature().Recv()
	return receiver != nil && isPointer(receiver.Type())
}

func (m *mutations) mark(target ast.Expr) {
	switch target := ast.Unparen(target).(type) {
	case *ast.Ident:
		if object := m.info.Uses[target]; object != nil {
			m.changed[object] = true
		}
	case *ast.SelectorExpr:
		m.mark(target.X)
	case *ast.IndexExpr:
		m.mark(target.X)
	case *ast.StarExpr:
		m.mark(target.X)
	}
}

func (m *mutations) changes(object types.Object) bool { return m.changed[object] }

// onlyReads reports whether a call of fn leaves everything that its caller can see alone.
func (m *mutations) onlyReads(fn *function) bool {
	if answer, known := m.readOnly[fn]; known {
		return answer
	}
	m.readOnly[fn] = false
	for node := range ast.Preorder(fn.decl) {
		name, ok := node.(*ast.Ident)
		if !ok {
			continue
		}
		switch object := m.info.Uses[name].(type) {
		case *types.Var:
			if m.changed[object] && m.shares(object.Type()) {
				return false
			}
		case *types.Func:
			if callee := m.functions[object]; callee != nil && !m.onlyReads(callee) {
				return false
			}
		}
	}
	m.readOnly[fn] = true
	return true
}

// shares reports whether a variable of the type can reach storage that is not its own.
func (m *mutations) shares(t types.Type) bool {
	lowered, err := m.types.of(t)
	return err != nil || holdsMap(lowered)
}
