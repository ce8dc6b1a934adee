package diagram

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/report"
)

const laneWidth = 76 // in pixels, where there is room

// Sequence is a run with a lane for each client and replica, and a row for each step.
type Sequence struct {
	Lanes []Lane
	Rows  []Row
	Width int
	Stops bool // the run ends in a cycle of no steps
}

// Lane is one lifeline. X, like every place across a diagram, is a percentage.
type Lane struct{ Name, X string }

// Row is one step.
type Row struct {
	report.Step
	Number   int
	X        string   // where it happens; "" if in no lane
	From     string   // where its arrow starts; "" if it has none
	Middle   string   // of the arrow
	Label    string   // on the arrow
	Busy     []string // the lanes that are in a call
	Repeats  bool     // it lies in the cycle
	Restarts bool     // the cycle starts here
}

// NewSequence lays out steps.
func NewSequence(steps []report.Step) *Sequence {
	lanes := lanesOf(steps)
	place := func(lanes float64, of int) string { return fmt.Sprintf("%.2f%%", (lanes+0.5)*100/float64(of)) }
	s := &Sequence{Width: len(lanes) * laneWidth}
	for i, name := range lanes {
		s.Lanes = append(s.Lanes, Lane{name, place(float64(i), len(lanes))})
	}
	busy, cycle := map[string]bool{}, -1
	for _, step := range steps {
		if step.Kind == report.Repeats {
			cycle = len(s.Rows)
			continue
		}
		row := Row{Step: step, Number: len(s.Rows) + 1, Repeats: cycle >= 0, Restarts: cycle == len(s.Rows)}
		from, to := ends(step, lanes)
		if to >= 0 {
			row.X = s.Lanes[to].X
		}
		if from >= 0 && from != to {
			row.From, row.Middle = s.Lanes[from].X, place(float64(from+to)/2, len(lanes))
			if step.Kind != report.Tells {
				row.Label, _, _ = strings.Cut(step.Call, "(")
			}
		}
		busy[step.Client] = busy[step.Client] || step.Kind == report.Calls
		for _, lane := range s.Lanes {
			if busy[lane.Name] {
				row.Busy = append(row.Busy, lane.X)
			}
		}
		busy[step.Client] = busy[step.Client] && step.Kind != report.Returns && step.Kind != report.GivesUp
		s.Rows = append(s.Rows, row)
	}
	s.Stops = cycle == len(s.Rows)
	return s
}

// caller is the lane of the steps that no client makes.
const caller = "caller"

// lanesOf lists the clients and then the replicas. A run that names neither needs no lanes.
func lanesOf(steps []report.Step) []string {
	var clients, replicas []string
	nameless := false
	for _, step := range steps {
		clients, replicas = append(clients, step.Client), append(replicas, step.Replica)
		nameless = nameless || step.Client == "" && (step.Kind == report.Acts || step.Kind == report.Calls || step.Kind == report.Lands && step.Replica == "")
		if _, receiver, found := strings.Cut(step.Call, sendsTo); found && step.Kind == report.Tells {
			clients = append(clients, receiver)
		}
	}
	inOrder := func(names []string) []string {
		slices.SortFunc(names, func(a, b string) int { return cmp.Or(len(a)-len(b), cmp.Compare(a, b)) })
		return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return name == "" })
	}
	clients, replicas = inOrder(clients), inOrder(replicas)
	replicas = slices.DeleteFunc(replicas, func(name string) bool { return slices.Contains(clients, name) })
	switch {
	case nameless && len(clients) > 0:
		clients = append(clients, environment)
	case nameless && len(replicas) > 0:
		clients = []string{caller}
	}
	return append(clients, replicas...)
}

const (
	environment = "others"
	sendsTo     = "sends its state to "
)

// ends gives the lane that a step comes from and the one in which it happens, or -1.
func ends(step report.Step, lanes []string) (from, to int) {
	own := slices.Index(lanes, step.Client)
	if own < 0 && (step.Kind == report.Acts || step.Kind == report.Calls || step.Kind == report.Returns || step.Kind == report.Waits || step.Kind == report.Lands && step.Replica == "") {
		own = max(slices.Index(lanes, environment), slices.Index(lanes, caller))
	}
	if _, receiver, found := strings.Cut(step.Call, sendsTo); found && step.Kind == report.Tells {
		return own, slices.Index(lanes, receiver)
	}
	if step.Replica != "" {
		return own, slices.Index(lanes, step.Replica)
	}
	return slices.Index(lanes, step.Sender), own
}
