package ir

import "github.com/movercheck/movercheck/internal/diag"

// Stmt is a statement. One that declares a variable does so for the rest of its list.
type Stmt interface{ Position() diag.Pos }

// At is the source position of a statement.
type At struct{ Pos diag.Pos }

// Position implements Stmt.
func (a At) Position() diag.Pos { return a.Pos }

// Label names a Block. Its identity is its pointer.
type Label struct{ Name string }

// Cause is why an Assert is there.
type Cause int

// The causes.
const (
	Gate  Cause = iota // the model calls actions.Assert
	Panic              // Go would panic, so nothing can follow
	Size               // a value would leave a type that has a size
	Goal               // a rule wants it shown
)

// Range is the values that a Choose picks from.
type Range int

// The ranges. The wider ones include the window.
const (
	Window  Range = iota
	Keys          // also what a run may use as the key of a map
	Covered       // also what a Cover names
)

// The statements of any function.
type (
	// Let declares a variable.
	Let struct {
		At
		Var   *Var
		Value Expr
	}
	// Assign reads all values and all keys of its targets, then stores left to right.
	Assign struct {
		At
		Targets, Values []Expr
	}
	// If branches.
	If struct {
		At
		Cond       Expr
		Then, Else []Stmt
	}
	// Block is what a Break leaves: a function, a loop, one lap of a loop, a switch.
	Block struct {
		At
		Label *Label
		Body  []Stmt
	}
	// Break goes on after the enclosing Block with its label.
	Break struct {
		At
		Label *Label
	}
	// Loop repeats its body until a Break leaves it.
	Loop struct {
		At
		Body     []Stmt
		Progress *Progress // set by rules only
	}
	// Each runs its body with Var bound to each value of its type in the scope,
	// in ascending order, or with Counted to 0 up to Times-1. Var is never assigned.
	Each struct {
		At
		Var     *Var
		Counted bool
		Times   int
		// KeysOf, if set, is a map whose keys outside the window get a lap too. The
		// order of the laps, and one more for a zero entry, must not matter.
		KeysOf Expr
		Body   []Stmt
	}
	// Assert fails unless Cond. Text is the source of the condition for a Gate,
	// and otherwise says what went wrong.
	Assert struct {
		At
		Cond  Expr
		Cause Cause
		Text  string `fingerprint:"-"` // it may quote a position, and no engine reads it
	}
	// Assume ends the path unless Cond.
	Assume struct {
		At
		Cond Expr
	}
	// Choose declares a variable with any value of its type.
	Choose struct {
		At
		Var   *Var
		Clock bool  // it stands for actions.Now
		Range Range // set by rules only
	}
	// Fresh declares a variable with an id that has not been issued. Actions only.
	Fresh struct {
		At
		Var *Var
	}
	// Ensures claims a predicate of the state and of Args. In an action no write
	// to the state can follow it.
	Ensures struct {
		At
		Claim *Func
		Args  []Expr
	}
)

// The statements of procedures only.
type (
	// Yield ends a block.
	Yield struct{ At }
	// Call calls an action or a procedure, and declares its Results, one for each of the callee's.
	Call struct {
		At
		Callee  string
		Args    []Expr
		Results []*Var
	}
	// Quorum starts Arm on each value of Replica and runs Body once for each of
	// the first Need replies, with Replica and the arm's results bound. Body has
	// no calls and no Yield, no Break leaves it, and it assigns nothing that Arm reads.
	Quorum struct {
		At
		Need    *Func // one Int result, from constants and Count alone
		Replica *Var
		Arm     Arm
		Body    []Stmt
	}
	// Parallel runs its arms in any order. No arm reads or assigns what another assigns.
	Parallel struct {
		At
		Arms []Arm
	}
	// Async starts its arm, which has no After, and goes on.
	Async struct {
		At
		Arm Arm
	}
)

// Arm is one call of an action in a concurrent call. Before computes its
// arguments, with no choice and no effect on other variables; After stores its
// results. The three parts form one list for the purpose of declarations.
type Arm struct {
	Before []Stmt
	Call   *Call
	After  []Stmt
}
