package report

import "github.com/movercheck/movercheck/internal/diag"

// Counterexample shows why an obligation is refuted. Values are written as text.
type Counterexample struct {
	Calls   []LabelledCall `json:"calls,omitempty"`   // a path through a procedure's text; the last call is at fault
	History []Operation    `json:"history,omitempty"` // what the clients saw
	From    []Cell         `json:"from,omitempty"`    // the cells of the first state that matter
	Steps   []Step         `json:"steps,omitempty"`
	// Attempt is the run that came closest to matching Steps, such as the other order.
	Attempt *Attempt `json:"attempt,omitempty"`
	Failure *Failure `json:"failure,omitempty"`
}

// LabelledCall is a call with its mover type: R, L, B or N.
type LabelledCall struct {
	Label    string   `json:"label,omitempty"`
	Name     string   `json:"name"`
	Remark   string   `json:"remark,omitempty"`
	Position diag.Pos `json:"position"`
}

// Operation is one client's call. Start and End count the history's events.
type Operation struct {
	Client  string `json:"client"`
	Call    string `json:"call"`
	Results string `json:"results,omitempty"`
	Start   int    `json:"start"`
	End     int    `json:"end,omitempty"` // 0 while it has not returned
	GaveUp  bool   `json:"gaveUp,omitempty"`
}

// Cell is a field of the state, or one entry of it.
type Cell struct {
	Name  string `json:"name"`
	Value string `json:"value"`
	Was   string `json:"-"` // for a change, the value before it
}

// StepKind is what happens in a step.
type StepKind string

// The kinds of step.
const (
	Acts       StepKind = "action"
	Lands      StepKind = "late-action"
	Calls      StepKind = "call"
	Returns    StepKind = "return"
	GivesUp    StepKind = "give-up"
	Interferes StepKind = "other-threads"
	Waits      StepKind = "wait"
	Rests      StepKind = "rest"
	Repeats    StepKind = "cycle"  // the steps that follow go round for ever; if there are none, the run stops
	Tells      StepKind = "remark" // Call says in words what happens
)

// Step is one line of a run.
type Step struct {
	Kind     StepKind `json:"kind"`
	Client   string   `json:"client,omitempty"`
	Call     string   `json:"call,omitempty"`
	Results  string   `json:"results,omitempty"`
	Fails    bool     `json:"fails,omitempty"`
	Cells    []Cell   `json:"cells,omitempty"` // what it changed; after other threads, the cells that matter
	Position diag.Pos `json:"position,omitzero"`

	Replica string `json:"-"` // where an action with at= runs
	Sender  string `json:"-"` // for an effect, the replica that made its message, if only one can have
}

// Attempt is a run that was meant to match another.
type Attempt struct {
	Title string `json:"title"`
	Steps []Step `json:"steps"`
	// Differences names the results and the cells in which it ends otherwise.
	Differences []string `json:"differences,omitempty"`
	// Cells is those cells, each with the value that it ends with here, and as Was in the other run.
	Cells []Cell `json:"-"`
}

// Failure is the place where a run goes wrong.
type Failure struct {
	Text     string   `json:"text"`
	Position diag.Pos `json:"position,omitzero"`
}
