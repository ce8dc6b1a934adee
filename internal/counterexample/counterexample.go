// Package counterexample turns a replayed run into what a person needs to see of it.
package counterexample

import (
	"fmt"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/report"
)

// Replay repeats an engine's witness on the reference evaluator and describes
// it. An error means that the two disagree, which is a fault in the checker.
func Replay(o *obligation.Obligation, witness *obligation.Witness) (*report.Counterexample, error) {
	if o.Local != nil {
		trace, err := eval.ReplayLocal(o.Local, witness)
		if err != nil {
			return nil, err
		}
		return ofLocal(o.Local.Fields, trace), nil
	}
	trace, err := eval.ReplaySearch(o.Search, witness)
	if err != nil {
		return nil, err
	}
	return ofSearch(o.Search, trace), nil
}

// OfFault describes a counterexample that lies in the program's text.
func OfFault(fault *obligation.Fault) *report.Counterexample {
	c := &report.Counterexample{}
	for _, call := range fault.Calls {
		c.Calls = append(c.Calls, report.LabelledCall{Label: call.Label, Name: call.Name, Remark: call.Remark, Position: call.Pos})
	}
	return c
}

func ofLocal(fields []*ir.Var, trace *eval.Trace) *report.Counterexample {
	n := narrator{fields: fields, closest: trace.Closest}
	c := &report.Counterexample{Steps: n.steps(trace.Events), Failure: failure(trace)}
	c.From = n.mattering(trace.Start, trace.Events)
	if trace.Attempt != nil {
		n.closest = nil
		c.Attempt = &report.Attempt{Title: trace.Attempt.Title, Steps: n.steps(trace.Closest)}
		c.Attempt.Differences = n.differences(trace, c.Steps, c.Attempt.Steps)
		c.Attempt.Cells = n.differingCells(trace)
	}
	return c
}

// differences compares the end of a run with that of the attempt to match it.
func (n narrator) differences(trace *eval.Trace, run, attempt []report.Step) []string {
	if !attemptEnds(trace) {
		return nil
	}
	var names []string
	for _, step := range attempt {
		agrees := func(other report.Step) bool { return other.Call == step.Call && other.Results == step.Results }
		if name, _, _ := strings.Cut(step.Call, "("); len(attempt) > 1 && !slices.ContainsFunc(run, agrees) {
			names = append(names, "what "+name+" returns")
		}
	}
	for _, cell := range n.differingCells(trace) {
		names = append(names, cell.Name)
	}
	return slices.Compact(names)
}

func attemptEnds(trace *eval.Trace) bool {
	return len(trace.Attempt.Compares) > 0 && len(trace.Closest) > 0 && isNote(trace.Closest[len(trace.Closest)-1], ir.Ended)
}

func (n narrator) differingCells(trace *eval.Trace) []report.Cell {
	if !attemptEnds(trace) {
		return nil
	}
	reached := trace.Events[len(trace.Events)-1].State
	attempted := slices.Clone(reached)
	for _, field := range trace.Attempt.Compares {
		i := slices.Index(n.fields, field)
		attempted[i] = trace.Closest[len(trace.Closest)-1].State[i]
	}
	return n.changes(reached, attempted)
}

func ofSearch(search *obligation.Search, trace *eval.Trace) *report.Counterexample {
	n := narrator{fields: search.Fields, threads: search.Threads}
	return &report.Counterexample{
		From: n.changes(eval.ZeroState(search.Fields), trace.Start), Steps: n.steps(trace.Events),
		History: n.history(trace.Events), Failure: failure(trace),
	}
}

func failure(trace *eval.Trace) *report.Failure {
	switch s := trace.Failure.(type) {
	case *ir.Loop:
		return &report.Failure{Position: s.Pos, Text: "this loop never ends"}
	case *ir.Assert:
		text := s.Text
		if s.Cause == ir.Gate {
			text = "the gate " + text + " is false"
		}
		if last := len(trace.Events) - 2; last >= 0 && isNote(trace.Events[last], ir.Tested) {
			text += arguments(trace.Events[last])
		}
		if text != "" {
			return &report.Failure{Position: s.Pos, Text: text}
		}
	}
	return nil
}

// arguments tells for which values a predicate was tested.
func arguments(tested eval.Event) string {
	claim := tested.Stmt.(*ir.Note).Func
	var bound []string
	reads := ir.Reads(claim.Body)
	for i, param := range claim.Params {
		if reads[param] {
			bound = append(bound, fmt.Sprintf("%s = %s", param.Name, param.Type.Format(tested.Args[i])))
		}
	}
	if bound == nil {
		return ""
	}
	return ", for " + strings.Join(bound, ", ")
}

func isNote(e eval.Event, kinds ...ir.NoteKind) bool {
	note, ok := e.Stmt.(*ir.Note)
	return ok && slices.Contains(kinds, note.Kind)
}
