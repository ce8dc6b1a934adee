package eval

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// Trace is a replayed counterexample.
type Trace struct {
	Start   []ir.Value // in a search, the state after Init
	Events  []Event
	Failure ir.Stmt // an Assert, an endless Loop, or a Note that the monitor rejected
	// Attempt is the last titled Exists, and Closest its run that came closest.
	Attempt *ir.Exists
	Closest []Event
}

// Event is a Note, a Havoc, an Assume that stopped an attempt, or the failure.
type Event struct {
	Stmt   ir.Stmt
	Thread int // -1 for anything but a thread of a search
	Args   []ir.Value
	State  []ir.Value // after the statement
	Reads  []Cell     // since the event before
}

// Cell is a field of the state, or one entry of it.
type Cell struct {
	Field *ir.Var
	Key   *ir.Value
}

type log struct {
	Trace
	reads []Cell
}

// maxEvents keeps an endless run from filling memory; only its start is shown.
const maxEvents = 4096

func (r *run) record(s ir.Stmt, args []ir.Value) {
	if r.log == nil || len(r.log.Events) >= maxEvents {
		return
	}
	event := Event{Stmt: s, Thread: r.thread, Args: args, State: r.snapshot(), Reads: r.log.reads}
	r.log.Events, r.log.reads = append(r.log.Events, event), nil
}

func (r *run) note(s *ir.Note) {
	if r.log != nil {
		r.record(s, r.values(s.Args))
	}
}

func (r *run) noteRead(cell Cell) {
	if r.log != nil && cell.Field.State && len(r.log.reads) < maxEvents {
		r.log.reads = append(r.log.reads, cell)
	}
}

func (r *run) noteWait(s *ir.Assume) { r.record(s, nil) }

func (r *run) noteAttempt(s *ir.Exists, closest *log, found bool) {
	switch {
	case r.log == nil:
	case s.Title != "" && !found:
		r.log.Attempt, r.log.Closest = s, closest.Events
	case s.Title != "":
		r.log.Attempt, r.log.Closest = nil, nil
	}
}

// closerThan prefers the attempt that finished more actions, then the one whose
// results and last state differ least from what the main run produced.
func (l *log) closerThan(other, main *log) bool {
	if l == nil {
		return false
	}
	if mine, theirs := len(l.endings()), len(other.endings()); mine != theirs {
		return mine > theirs
	}
	return l.distance(main) < other.distance(main)
}

func (l *log) endings() []Event {
	return slices.DeleteFunc(slices.Clone(l.Events), func(e Event) bool {
		note, ok := e.Stmt.(*ir.Note)
		return !ok || note.Kind != ir.Ended
	})
}

func (l *log) distance(main *log) int {
	mine := l.endings()
	if len(mine) == 0 || len(main.Events) == 0 {
		return 0
	}
	distance := 0
	for _, event := range mine {
		same := func(other Event) bool {
			return len(other.Args) > 0 && slices.EqualFunc(event.Args, other.Args, ir.Value.Equal)
		}
		if !slices.ContainsFunc(main.Events, same) {
			distance++
		}
	}
	wanted := main.Events[len(main.Events)-1].State
	for i, value := range mine[len(mine)-1].State {
		if !value.Equal(wanted[i]) {
			distance++
		}
	}
	return distance
}
