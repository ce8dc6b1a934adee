package front

import (
	"go/ast"
	"go/token"
	"go/types"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/ir"
)

// maxSteps bounds the statements and expressions of one function, helpers inlined.
const maxSteps = 50_000

// lowerer lowers one function. Lowering an expression emits the statements that
// it needs and returns a pure expression, which is good until the next write.
type lowerer struct {
	*builder
	role    ir.Role // Predicate inside the condition of a contract
	frame   *frame
	out     []ir.Stmt
	at      ir.At // of the statement being lowered
	steps   int
	mutable ir.VarSet        // locals that the source may assign
	unnamed ir.VarSet        // chosen values and results of calls that no source variable stands for yet
	below   map[*ir.Var]int  // counters that lie in 0..n-1
	clears  map[ir.Stmt]bool // assignments that empty a map in place
	other   *ir.Var          // in a merge, the other replica's state
	// site is set while the leading part of a function becomes the predicate of one Requires.
	site *requiresSite
}

// frame is one call: of the function being lowered, or of a helper inlined in it.
type frame struct {
	fn      *function
	caller  *frame
	vars    map[types.Object]ir.Expr // a variable's value or place; for a pointer, what it points to
	results []*ir.Var
	exit    *ir.Label
	jumps   []*jumpTarget
	reads   []*ir.Var // what the source text of this frame has read so far, in order
	claim   *captures // set inside the condition of an Ensures
}

func newFrame(fn *function, caller *frame) *frame {
	return &frame{fn: fn, caller: caller, vars: map[types.Object]ir.Expr{}, exit: &ir.Label{Name: fn.name()}}
}

func newLowerer(b *builder, fn *function, role ir.Role) *lowerer {
	return &lowerer{
		builder: b,
		role:    role,
		frame:   newFrame(fn, nil),
		at:      ir.At{Pos: b.position(fn.decl.Pos())},
		mutable: ir.VarSet{},
		unnamed: ir.VarSet{},
		below:   map[*ir.Var]int{},
		clears:  map[ir.Stmt]bool{},
	}
}

// refusal unwinds the lowering of a function, which has no use after its first error.
type refusal struct{ err error }

func refuseAt(pos diag.Pos, format string, args ...any) {
	panic(refusal{diag.Errorf(pos, format, args...)})
}

func (l *lowerer) refuse(node ast.Node, format string, args ...any) {
	refuseAt(l.position(node.Pos()), format, args...)
}

func (l *lowerer) atNode(node ast.Node) ir.At { return ir.At{Pos: l.position(node.Pos())} }

func (l *lowerer) step() {
	if l.steps++; l.steps <= maxSteps {
		return
	}
	outermost := l.frame
	for outermost.caller != nil {
		outermost = outermost.caller
	}
	l.refuse(outermost.fn.decl, "%s is too large once its helpers are inlined: call them from fewer places, or in a loop", outermost.fn.name())
}

func (l *lowerer) emit(stmts ...ir.Stmt) { l.out = append(l.out, stmts...) }

// collect returns the statements that lower emits, and keeps them out of the current list.
func (l *lowerer) collect(lower func()) []ir.Stmt {
	outer := l.out
	l.out = nil
	lower()
	inner := l.out
	l.out = outer
	return inner
}

func (l *lowerer) store(target, value ir.Expr) {
	l.emit(&ir.Assign{At: l.at, Targets: []ir.Expr{target}, Values: []ir.Expr{value}})
}

func (l *lowerer) branch(cond ir.Expr, then, otherwise []ir.Stmt) {
	if len(then)+len(otherwise) > 0 {
		l.emit(&ir.If{At: l.at, Cond: cond, Then: then, Else: otherwise})
	}
}

// panicUnless makes one of Go's run-time checks explicit.
func (l *lowerer) panicUnless(node ast.Node, cond ir.Expr, text string) {
	if holds, known := truth(cond); !known || !holds {
		l.emit(&ir.Assert{At: l.atNode(node), Cond: cond, Cause: ir.Panic, Text: text})
	}
}

func (l *lowerer) typeAt(pos token.Pos, t types.Type) *ir.Type {
	lowered, err := l.types.of(t)
	if err != nil {
		refuseAt(l.position(pos), "%v", err)
	}
	if !l.inPromise() && lowered.Contains(l.types.op) {
		refuseAt(l.position(pos), promiseMessage, "actions.Op")
	}
	return lowered
}

func (l *lowerer) typeOf(e ast.Expr) *ir.Type { return l.typeAt(e.Pos(), l.info.TypeOf(e)) }

func (l *lowerer) newVar(object types.Object) *ir.Var {
	return &ir.Var{Name: object.Name(), Type: l.typeAt(object.Pos(), object.Type()), Pos: l.position(object.Pos())}
}

// temporary declares a variable that the source does not have.
func (l *lowerer) temporary(name string, value ir.Expr) ir.Expr {
	v := &ir.Var{Name: name, Type: value.Type(), Pos: l.at.Pos}
	l.emit(&ir.Let{At: l.at, Var: v, Value: value})
	return ir.Read(v)
}

// declare gives a source variable a Var of its own.
func (l *lowerer) declare(object types.Object, value ir.Expr) {
	v := l.newVar(object)
	value = l.coerce(value, v.Type)
	l.mutable[v] = l.mutations.changes(object) || holdsMap(v.Type)
	l.emit(&ir.Let{At: l.at, Var: v, Value: value})
	l.frame.vars[object] = ir.Read(v)
}

// bind lets a variable stand for a value that stays the same while it is in use.
func (l *lowerer) bind(object types.Object, value ir.Expr) {
	if l.mutations.changes(object) {
		l.declare(object, value)
	} else {
		l.frame.vars[object] = value
	}
}

// stable reports whether nothing that follows can change the value of x.
func (l *lowerer) stable(x ir.Expr) bool {
	return !mentions(x, func(v *ir.Var) bool { return l.mutable[v] || v.State && l.role != ir.Predicate })
}

// freeze returns the present value of x in a form that is cheap to use again later.
func (l *lowerer) freeze(name string, x ir.Expr) ir.Expr {
	if l.stable(x) && l.cheap(x) {
		return x
	}
	return l.temporary(name, x)
}

// maxRepeated is the most nodes of an expression that is worth repeating rather than naming.
const maxRepeated = 10

// cheap reports whether x is a short path, or small and the same everywhere.
func (l *lowerer) cheap(x ir.Expr) bool {
	if x == l.state {
		return true
	}
	root, _ := ir.Root(x)
	return size(x) <= maxRepeated && (root != nil || !mentions(x, func(*ir.Var) bool { return true }))
}
