// Package ir is the typed form of a model, and the language of obligations.
//
// Expressions are pure and total: whatever would panic in Go is an explicit
// Assert before them. Every value is copied, so nothing aliases. Helpers are
// inlined, so the only calls are those of a procedure. The IR does not depend
// on a scope, and it is never changed once built: rewrites make new nodes.
package ir

import (
	"slices"

	"github.com/movercheck/movercheck/internal/diag"
)

// Model is one Go package, lowered.
type Model struct {
	Fields     []*Var           // the state, in source order
	Init       *Func            // nil if the state starts at its zero value
	Funcs      []*Func          // actions, specifications and procedures, in source order
	Predicates map[string]*Func // the bool methods that the proof names
	Scalars    map[string]*Type // every integer and string type that a scope may name
	Digest     string           // of the source text
	History    *History         // set if any action has a Part
}

// Var is a field of the state, a parameter, a result or a local. Its identity is its pointer.
type Var struct {
	Name  string
	Type  *Type
	Pos   diag.Pos
	State bool // a field of the state
	Ghost bool // a field tagged mover:"ghost"
}

// Role is what a directive makes of a method.
type Role int

// The roles. A Spec is an action that never runs: it only serves as an
// abstraction or a specification.
const (
	Action Role = iota
	Spec
	Procedure
	Init
	Predicate
	Helper // a function of its Params alone; Self is its receiver
)

// Func is a method of the state.
//
// Params are never assigned. Results start at zero and are assigned by Body; a
// return is a Break out of a Block in Body. A Predicate has one bool result,
// reads the state and nothing more, and is false if one of its Asserts fails.
type Func struct {
	Name     string // for a contract, the source text of its condition
	Pos      diag.Pos
	Role     Role
	Params   []*Var
	Results  []*Var
	Linear   []*Var // linear=
	At       *Var   // at=
	Piece    *Var   // piece=: the call holds only replica At's share of this linear value
	Client   *Var   // client=: in a search, the number of the calling client
	Part     Part
	Self     *Var    // self=: the replica that runs a Part
	Effect   string  // effect=: the action that takes the results as its Inputs
	Requires []*Func // predicates whose Params are this function's own
	Body     []Stmt
	Erased   VarSet // once ghost code is erased, the Params and Results that it leaves zero
}

// Owned lists the parameters that are linear values, or pieces of them.
func (f *Func) Owned() []*Var {
	return slices.DeleteFunc(slices.Clone(f.Params), func(p *Var) bool { return !slices.Contains(f.Linear, p) && p != f.Piece })
}
