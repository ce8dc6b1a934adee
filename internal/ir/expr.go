package ir

// Expr is a pure, total expression. A Ref, and a Field or Index of a place, is a place.
type Expr interface{ Type() *Type }

// Op is an operator.
type Op int

// Operators mean what they do in Go. Dividing by zero gives zero, and a shift
// count is read as unsigned; the front end puts an Assert before both.
const (
	OpNot        Op = iota // unary
	OpNeg                  // unary
	OpComplement           // unary
	OpLen                  // unary: bytes of a String, items of a Seq, non-zero entries of a Map
	OpRest                 // unary: a Seq without its first item, if it has one
	OpInScope              // unary: every part whose type has a size lies within that size
	OpAnd
	OpOr
	OpEq // on any type
	OpNe
	OpLt
	OpLe
	OpGt
	OpGe
	OpSubset // of sets
	OpAdd    // also joins strings
	OpSub
	OpMul
	OpDiv
	OpRem
	OpBitAnd
	OpBitOr
	OpXor
	OpAndNot
	OpShl
	OpShr
	OpMin
	OpMax
	OpUnion  // of sets
	OpMinus  // of sets
	OpAppend // a Seq and an item
)

type (
	// Const is a value of any type.
	Const struct {
		Of    *Type
		Value Value
	}
	// Ref reads a variable.
	Ref struct{ Var *Var }
	// Field selects a struct's field.
	Field struct {
		X     Expr
		Index int
	}
	// Index selects from an Array, a Map or a Seq. Out of range it reads zero.
	Index struct{ X, Key Expr }
	// Unary applies a unary operator.
	Unary struct {
		Op Op
		X  Expr
	}
	// Binary applies a binary operator. Except for shifts and OpAppend, both
	// operands have one type.
	Binary struct {
		Op   Op
		X, Y Expr
	}
	// Convert wraps an Int to another Int type, or renames a Bool or a String.
	Convert struct {
		To *Type
		X  Expr
	}
	// Compose builds a Struct or an Array from all its parts.
	Compose struct {
		Of    *Type
		Items []Expr
	}
	// Apply calls a Helper. Only the IR that code is generated from has it.
	Apply struct {
		Helper *Func
		Args   []Expr
	}
	// Count is the number of values that a type has in the scope.
	Count struct{ Of *Type }
)

// Type implements Expr.
func (e *Const) Type() *Type { return e.Of }

// Type implements Expr.
func (e *Ref) Type() *Type { return e.Var.Type }

// Type implements Expr.
func (e *Field) Type() *Type { return e.X.Type().Fields[e.Index].Type }

// Type implements Expr.
func (e *Index) Type() *Type { return e.X.Type().Elem }

// Type implements Expr.
func (e *Unary) Type() *Type {
	switch e.Op {
	case OpLen:
		return Int
	case OpInScope:
		return Bool
	default:
		return e.X.Type()
	}
}

// Type implements Expr.
func (e *Binary) Type() *Type {
	if e.Op <= OpSubset {
		return Bool
	}
	return e.X.Type()
}

// Type implements Expr.
func (e *Convert) Type() *Type { return e.To }

// Type implements Expr.
func (e *Compose) Type() *Type { return e.Of }

// Type implements Expr.
func (e *Apply) Type() *Type { return e.Helper.Results[0].Type }

// Type implements Expr.
func (e *Count) Type() *Type { return Int }
