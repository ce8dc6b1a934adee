package counterexample

import (
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/report"
)

// narrator tells the events of one trace.
type narrator struct {
	fields  []*ir.Var
	threads []*ir.Func
	closest []eval.Event // the attempt that follows the last event
	earlier []eval.Event // what came before the events that are told
}

func (n narrator) client(e eval.Event) string {
	if note, ok := e.Stmt.(*ir.Note); ok && note.Actor != "" {
		return note.Actor
	}
	if e.Thread < 0 {
		return ""
	}
	return n.threads[e.Thread].Name
}

func values(e eval.Event) string {
	var texts []string
	note := e.Stmt.(*ir.Note)
	for i, arg := range note.Args {
		if v, _ := ir.Root(arg); !note.Func.Erased[v] {
			texts = append(texts, arg.Type().Format(e.Args[i]))
		}
	}
	return strings.Join(texts, ", ")
}

func call(e eval.Event) string { return e.Stmt.(*ir.Note).Func.Name + "(" + values(e) + ")" }

// replica names the place where a call that has begun runs, if it has one.
func replica(began eval.Event) string {
	action := began.Stmt.(*ir.Note).Func
	i := slices.Index(action.Params, action.At)
	if i < 0 {
		return ""
	}
	return strings.ToLower(action.At.Type.Name) + " " + action.At.Type.Format(began.Args[i])
}

// sender is the one replica that has made the message which an effect applies, or "".
func sender(began eval.Event, before ...[]eval.Event) string {
	effect := began.Stmt.(*ir.Note).Func
	if effect.Part != ir.PartEffect {
		return ""
	}
	message := began.Args
	if i := slices.Index(effect.Params, effect.Self); i >= 0 {
		message = slices.Delete(slices.Clone(message), i, i+1)
	}
	var actor, found string
	for _, e := range slices.Concat(before...) {
		switch note, _ := e.Stmt.(*ir.Note); {
		case isNote(e, ir.Began):
			actor = note.Actor
		case !isNote(e, ir.Ended) || note.Func.Effect != effect.Name || !slices.EqualFunc(e.Args, message, ir.Value.Equal):
		case found != "" && found != actor:
			return ""
		default:
			found = actor
		}
	}
	return found
}

func (n narrator) steps(events []eval.Event) []report.Step {
	var steps []report.Step
	var began eval.Event
	for i, e := range events {
		step := report.Step{Client: n.client(e), Position: e.Stmt.Position()}
		switch s := e.Stmt.(type) {
		case *ir.Havoc:
			step.Kind, step.Cells = report.Interferes, n.mattering(e.State, events[i+1:])
			if s.Text != "" {
				step.Kind, step.Call, step.Position = report.Tells, s.Text, diag.Pos{}
			} else if len(step.Cells) == 0 {
				continue
			}
		case *ir.Assert:
			if i > 0 && isNote(events[i-1], ir.Began, ir.Landed) {
				steps[len(steps)-1].Fails = true
			}
			continue
		case *ir.Assume:
			if i > 0 && isNote(events[i-1], ir.Began) {
				last := &steps[len(steps)-1]
				if last.Position, last.Fails = s.Pos, wasGate(s, began); !last.Fails {
					last.Kind = report.Waits
				}
			}
			continue
		case *ir.Note:
			switch s.Kind {
			case ir.Began:
				step.Kind, step.Call, began = report.Acts, call(e), e
				step.Replica, step.Sender = replica(e), sender(e, n.earlier, events[:i])
			case ir.Landed:
				step.Kind, step.Call, step.Replica, began = report.Lands, call(e), replica(e), e
			case ir.Ended:
				action := &steps[len(steps)-1]
				action.Results, action.Cells = values(e), n.changes(began.State, e.State)
				wasGhost := s.Func.Erased != nil && action.Results == "" && len(ir.Touches(s.Func.Body)) == 0
				if wasGhost || s.Func.Role == ir.Init && len(action.Cells) == 0 {
					steps = steps[:len(steps)-1]
				}
				continue
			case ir.Called:
				step.Kind, step.Call = report.Calls, call(e)
			case ir.Returned:
				step.Kind, step.Call, step.Results = report.Returns, s.Func.Name, values(e)
			case ir.GaveUp:
				step.Kind, step.Call = report.GivesUp, s.Func.Name
			case ir.Repeats:
				step.Kind = report.Repeats
			case ir.Told:
				step.Kind, step.Call, step.Cells = report.Tells, s.Func.Name, n.wholeFields(s.Args, e.State)
			case ir.Rested:
				step.Kind, step.Cells = report.Rests, n.wholeFields(s.Args, e.State)
			default:
				continue
			}
		default:
			continue
		}
		steps = append(steps, step)
	}
	return steps
}

// wasGate reports whether a rule has made this assumption out of an assertion of the action.
func wasGate(assume *ir.Assume, began eval.Event) bool {
	gates := ir.Find[*ir.Assert](began.Stmt.(*ir.Note).Func.Body)
	return slices.ContainsFunc(gates, func(gate *ir.Assert) bool { return gate.Pos == assume.Pos })
}

// history is the calls and returns that a search's monitor heard.
func (n narrator) history(events []eval.Event) []report.Operation {
	var operations []report.Operation
	open, clock := map[int]int{}, 0
	for _, e := range slices.DeleteFunc(slices.Clone(events), func(e eval.Event) bool {
		return !isNote(e, ir.Called, ir.Returned, ir.GaveUp) || !e.Stmt.(*ir.Note).Observed
	}) {
		if isNote(e, ir.Called) {
			open[e.Thread] = len(operations)
			operations = append(operations, report.Operation{Client: n.client(e), Call: call(e), Start: clock})
		} else if op := &operations[open[e.Thread]]; isNote(e, ir.GaveUp) {
			op.GaveUp = true
		} else {
			op.End, op.Results = clock, values(e)
		}
		clock++
	}
	return operations
}
