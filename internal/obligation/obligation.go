// Package obligation is what passes between rules and engines.
//
// Rules make obligations and engines decide them, and neither knows the other.
// An obligation is Local, a Search, or already settled by the program's text.
package obligation

import (
	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/ir"
)

// Obligation is one thing to decide. At most one of Local and Search is set;
// with neither it holds unless Fault is set.
type Obligation struct {
	Rule     string
	Subjects []string
	Detail   string // tells apart obligations with the same rule and subjects
	Pos      diag.Pos
	Claim    string // what it says, in plain words
	Failure  string // what to say if it is refuted
	Hint     string // what to try then

	// Wanted turns the question round: some run has to reach a failure, to show
	// that the other obligations are about something.
	Wanted bool
	// Doubt makes a counterexample show only that the scope is unfit, so it is undecided.
	Doubt bool
	// Edges, if set, are the types whose windows raise the doubt. Without those there is nothing to show.
	Edges []*ir.Type
	// Without names the entry points that a search leaves out.
	Without []string
	// WithoutGivingUp marks a search whose clients wait for every call, though the proof lets them give up.
	WithoutGivingUp bool

	Local  *Local
	Search *Search
	Fault  *Fault
	// Joint, if set, is one search for several obligations. If it holds, so do they all.
	Joint *Search
}

// Fault is a counterexample that lies in the program's text.
type Fault struct {
	Calls []LabelledCall // a path whose last call is the one at fault
}

// LabelledCall is one call on a path.
type LabelledCall struct {
	Label, Name, Remark string
	Pos                 diag.Pos
}

// World is the state that an obligation is about, and the values that it ranges over.
type World struct {
	Fields []*ir.Var
	Scope  ir.Scope
}

// Local says: from every state that meets the premises, no run of Body fails.
// It holds for any number of threads.
type Local struct {
	World
	Premises []*ir.Func // predicates, true for all their arguments
	Likely   bool       // a hint that a failure is expected, and easy to reach
	Body     []ir.Stmt

	// Init and Steps, if set, are the model's start and its actions. They are no part
	// of the claim: an engine may run them to come by states that meet the premises.
	Init  *ir.Func   `fingerprint:"-"`
	Steps []*ir.Func `fingerprint:"-"`
}

// Search says: no run of this system is bad. A run starts from the zero state
// with Init, then interleaves the threads, the environment and pending tasks.
type Search struct {
	World
	Init        *ir.Func
	Threads     []*ir.Func // each runs from Pause to Pause
	Environment []*ir.Func // each may run at any time
	Check       *ir.Func   // if set, runs in every state
	AtRest      *ir.Func   // if set, runs in every state with no pending task
	Stuck       *ir.Func   // if set, runs in every state in which nothing can move
	Liveness    *Liveness  // if set, a fair run that never ends can be bad too
	Monitor     Monitor    // if set, hears every observed Note
	MaxStates   int        // if not 0, the search stops undecided past this many states
}

// Liveness says that no run waits for ever. Only weakly fair runs count: a thread,
// or one of Fair, that can move from some point on does. A run may stop where none can.
type Liveness struct {
	Starts *ir.Func // fails in the states from which the goal is owed; nil for the initial ones
	Waits  *ir.Func // fails in the states in which the goal is false; it makes no choice
	Fair   []*ir.Func
}

// Monitor is the state of a deterministic automaton over observed notes. It is immutable.
type Monitor interface {
	// Key is equal for two states only if they judge every future alike.
	Key() string
	// After returns the next state. The thread is -1 for anything but a thread.
	After(thread int, note *ir.Note, args []ir.Value) (Monitor, Judgement)
}

// Rescoped is a Monitor whose own choices range over a scope.
type Rescoped interface {
	// In returns the first state of the same monitor for another scope.
	In(scope ir.Scope) Monitor
	// Runs lists the functions that it runs, each with all its choices.
	Runs() []*ir.Func
}

// In is the same search in another scope.
func (s *Search) In(scope ir.Scope) *Search {
	other := *s
	if monitor, ok := s.Monitor.(Rescoped); ok {
		other.Monitor = monitor.In(scope)
	}
	other.Scope = scope
	return &other
}

// In is the same local obligation or search in another scope, and shares its search with no other.
func (o Obligation) In(scope ir.Scope) Obligation {
	if o.Joint = nil; o.Search != nil {
		o.Search = o.Search.In(scope)
		return o
	}
	local := *o.Local
	local.Scope, o.Local = scope, &local
	return o
}

// Judgement is what a monitor makes of a run so far.
type Judgement int

// The judgements.
const (
	Fine    Judgement = iota
	Bad               // the run is a counterexample
	Excused           // the run broke an assumption, so what follows says nothing
)
