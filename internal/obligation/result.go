package obligation

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// Verdict is the answer to an obligation or to a whole proof.
type Verdict string

// The verdicts.
const (
	Holds     Verdict = "holds"
	Tested    Verdict = "tested" // random cases found no fault, which proves nothing
	Undecided Verdict = "undecided"
	Refuted   Verdict = "refuted"
)

var ranks = []Verdict{Holds, Tested, Undecided, Refuted}

// Known reports whether v, which was read from somewhere, is a verdict.
func (v Verdict) Known() bool { return slices.Contains(ranks, v) }

// Worse returns the verdict that outranks the other.
func Worse(a, b Verdict) Verdict {
	if slices.Index(ranks, b) > slices.Index(ranks, a) {
		return b
	}
	return a
}

// Passes reports whether no fault was found and no doubt remains that the user did not ask for.
func (v Verdict) Passes() bool { return v == Holds || v == Tested }

// CutShort is the Reason of a search that has to follow every run to its end, and could not.
const CutShort = "some runs leave the scope, and were not followed"

// Result is what an engine found.
type Result struct {
	Verdict Verdict
	Reason  string // why it is undecided
	Cases   int64  // runs of a Local's body, or transitions of a Search
	States  int64  // distinct states of a Search
	Cuts    int64  // runs or states that left the scope and were not followed
	Witness *Witness
}

// Witness is all that it takes to repeat a failing run.
type Witness struct {
	States [][]ir.Value // Local: the fields at the start and after each Havoc
	Moves  []Move       // a Local has one
	Lasso  *Lasso       // set if the run is bad because it waits for ever
}

// Lasso marks two places in a run, each by the number of moves before it.
type Lasso struct {
	Owed  int // the goal is owed from here on
	Cycle int // the remaining moves repeat; if there are none, the run stops
}

// Move is one step of a run.
type Move struct {
	Thread  int      // an index into Search.Threads, or -1
	Task    *ir.Func `json:"-"` // otherwise, what runs
	Args    []ir.Value
	Choices []ir.Value // one for each Choose outside an Exists
	Cycle   []ir.Value // if the run never ends, the choices that then repeat
	Laps    int        // if the run never ends, the laps of loops that it took to show that
}
