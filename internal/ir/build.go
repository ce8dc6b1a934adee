package ir

import "github.com/movercheck/movercheck/internal/diag"

// The bool constants.
var (
	True  Expr = &Const{Of: Bool, Value: BoolValue(true)}
	False Expr = &Const{Of: Bool}
)

// NewVar makes a local variable.
func NewVar(name string, t *Type) *Var { return &Var{Name: name, Type: t} }

// Twins makes a new local for each variable, with its name, type and position.
func Twins(vars []*Var) []*Var {
	twins := make([]*Var, len(vars))
	for i, v := range vars {
		twins[i] = &Var{Name: v.Name, Type: v.Type, Pos: v.Pos}
	}
	return twins
}

// Read is the value of v.
func Read(v *Var) Expr { return &Ref{Var: v} }

// ReadAll is the value of each variable.
func ReadAll(vars []*Var) []Expr {
	values := make([]Expr, len(vars))
	for i, v := range vars {
		values[i] = Read(v)
	}
	return values
}

// Entry is collection[key].
func Entry(collection *Var, key Expr) Expr { return &Index{X: Read(collection), Key: key} }

// ZeroOf is the zero value of t.
func ZeroOf(t *Type) Expr { return &Const{Of: t, Value: Zero(t)} }

// Number is a constant of type int.
func Number(n int) Expr { return &Const{Of: Int, Value: Value{Int: int64(n)}} }

// Not negates a condition.
func Not(x Expr) Expr { return &Unary{Op: OpNot, X: x} }

// Eq compares two values.
func Eq(x, y Expr) Expr { return &Binary{Op: OpEq, X: x, Y: y} }

// And is true if all the conditions are.
func And(conditions ...Expr) Expr { return fold(OpAnd, True, conditions) }

// Or is true if any of the conditions is.
func Or(conditions ...Expr) Expr { return fold(OpOr, False, conditions) }

func fold(op Op, empty Expr, conditions []Expr) Expr {
	switch len(conditions) {
	case 0:
		return empty
	case 1:
		return conditions[0]
	}
	return &Binary{Op: op, X: conditions[0], Y: fold(op, empty, conditions[1:])}
}

// AllEqual compares two lists item by item.
func AllEqual(xs, ys []Expr) Expr {
	equal := make([]Expr, len(xs))
	for i := range xs {
		equal[i] = Eq(xs[i], ys[i])
	}
	return And(equal...)
}

// Set assigns one place.
func Set(target, value Expr) Stmt { return &Assign{Targets: []Expr{target}, Values: []Expr{value}} }

// When is an If with no else.
func When(cond Expr, then ...Stmt) Stmt { return &If{Cond: cond, Then: then} }

// Group keeps the declarations of its statements to themselves.
func Group(body ...Stmt) Stmt { return &Block{Label: &Label{}, Body: body} }

// Stop ends the path.
func Stop() Stmt { return &Assume{Cond: False} }

// Demand is an Assert that a rule wants shown. The text says what its failure means.
func Demand(pos diag.Pos, cond Expr, text string) Stmt {
	return &Assert{At: At{pos}, Cond: cond, Cause: Goal, Text: text}
}

// Declare declares each variable with its value, or with zero if values is nil.
func Declare(vars []*Var, values []Expr) []Stmt {
	lets := make([]Stmt, len(vars))
	for i, v := range vars {
		if values == nil {
			lets[i] = &Let{Var: v, Value: ZeroOf(v.Type)}
		} else {
			lets[i] = &Let{Var: v, Value: values[i]}
		}
	}
	return lets
}

// ChooseAll declares each variable with any value.
func ChooseAll(vars []*Var) []Stmt {
	choices := make([]Stmt, len(vars))
	for i, v := range vars {
		choices[i] = &Choose{At: At{v.Pos}, Var: v}
	}
	return choices
}
