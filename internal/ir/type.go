package ir

import "iter"

// Kind is the shape of a type.
type Kind int

// The kinds. A Map is total: it gives every key a value, zero unless set. A set
// is a Map to bool. Facts is the opaque type of what Learn collects.
const (
	KindBool Kind = iota
	KindInt
	KindString
	KindStruct
	KindArray
	KindMap
	KindSeq
	KindFacts
)

// Type is a Go type of the subset. Identical Go types share one *Type.
type Type struct {
	Kind      Kind
	Name      string // as Go spells it in the model: "int", "Replica", "[3]bool"
	Bits      int    // Int
	Signed    bool   // Int
	Fields    []Member
	Len       int     // Array
	Key, Elem *Type   // Key for a Map; Elem for a Map, an Array or a Seq
	IsSet     bool    // a Map that is an actions.Set
	Constants []Named // the package-level constants of a named Int or String type
}

// Member is a field of a struct.
type Member struct {
	Name string
	Type *Type
}

// Named is a constant with a name.
type Named struct {
	Name  string
	Value Value
}

// The predeclared types that the checker itself computes with.
var (
	Bool  = &Type{Kind: KindBool, Name: "bool"}
	Int   = &Type{Kind: KindInt, Name: "int", Bits: 64, Signed: true}
	Facts = &Type{Kind: KindFacts, Name: "facts"}
)

// SetOf makes a set type for the checker's own bookkeeping.
func SetOf(key *Type) *Type {
	return &Type{Kind: KindMap, Name: "Set[" + key.Name + "]", Key: key, Elem: Bool, IsSet: true}
}

// Scalar reports whether values of the type have no parts.
func (t *Type) Scalar() bool { return t.Kind <= KindString || t.Kind == KindFacts }

// Wrap truncates n to an Int type's width, as Go's arithmetic does.
// A uint64 is kept as its bit pattern.
func (t *Type) Wrap(n int64) int64 {
	spare := 64 - t.Bits
	if t.Signed {
		return n << spare >> spare
	}
	return int64(uint64(n) << spare >> spare)
}

// Parts yields the type and every type inside it.
func (t *Type) Parts() iter.Seq[*Type] {
	return func(yield func(*Type) bool) { t.visit(yield) }
}

func (t *Type) visit(yield func(*Type) bool) bool {
	if t == nil {
		return true
	}
	if !yield(t) || !t.Key.visit(yield) || !t.Elem.visit(yield) {
		return false
	}
	for _, field := range t.Fields {
		if !field.Type.visit(yield) {
			return false
		}
	}
	return true
}

// Contains reports whether part is the type or lies inside it.
func (t *Type) Contains(part *Type) bool {
	return !t.visit(func(inner *Type) bool { return inner != part })
}
