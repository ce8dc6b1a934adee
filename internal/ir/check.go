package ir

// The statements that only obligations use. By then Fresh, Ensures and the
// statements of procedures have been rewritten away.
type (
	// Exists declares a bool: whether some run of Body reaches an Accept. Body
	// leaves no trace, and it has no Assert.
	Exists struct {
		At
		Var  *Var
		Body []Stmt
		// Widen lets Body's choices range past the window too, over the values in
		// Near and their neighbours.
		Widen bool
		Near  []Expr
		// With a Title, a counterexample shows the run of Body that came closest,
		// and how the fields in Compares differ after it.
		Title    string
		Compares []*Var
	}
	// Accept ends the enclosing Exists with true.
	Accept struct{ At }
	// Cut ends a path that has run out of scope. It is counted and reported.
	Cut struct{ At }
	// Cover makes sure that every Covered choice ranges over this value too.
	Cover struct {
		At
		Value Expr
	}
	// Learn adds Claim(Args) to a variable of type Facts.
	Learn struct {
		At
		Facts *Var
		Claim *Func
		Args  []Expr
	}
	// Havoc makes the state any that meets the obligation's premises and these Facts.
	Havoc struct {
		At
		Facts *Var
		Text  string // what a counterexample calls it, if not a pause in which other threads run
	}
	// Merge does nothing. It marks a place where many paths are likely to agree.
	Merge struct{ At }
	// Pause ends a thread's step in a search.
	Pause struct{ At }
	// Post leaves a task pending in a search: it runs once, later, or never.
	Post struct {
		At
		Task *Func
		Args []Expr
	}
	// Note does nothing. It tells a counterexample, and a search's monitor if it
	// is Observed, what is happening.
	Note struct {
		At
		Kind     NoteKind
		Func     *Func
		Args     []Expr
		Observed bool
		Actor    string // who does it, if that is no thread
	}
)

// NoteKind is what a Note tells.
type NoteKind int

// The kinds of note.
const (
	Began    NoteKind = iota // an action starts; Args are its arguments
	Landed                   // the same, for a call that nobody waits for
	Ended                    // it ends; Args are its results
	Called                   // a procedure or a client's operation starts, with its arguments
	Returned                 // it returns, with its results
	GaveUp                   // the client stops waiting for it
	Tested                   // a predicate is about to be tested on Args
	Rested                   // nothing is in flight; Args are fields of the state
	Matched                  // Args are fields of the state, which a specification has the same if no call is pending
	Repeats                  // what follows goes round for ever
	Told                     // Func is only a name for what happens; Args are fields of the state
)

// Progress makes it a failure for a Loop to go round for ever while Required is true.
type Progress struct {
	Required Expr
	// Strict forbids every endless path. Otherwise only those are forbidden from
	// which no choice leads to a Havoc or to the end.
	Strict bool
}
