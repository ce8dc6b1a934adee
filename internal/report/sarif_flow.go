package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/diag"
)

// event is a step of a code flow.
type event struct {
	thread, text string
	pos          diag.Pos
}

// codeFlows gives a counterexample's runs. A step that has no place of its own is put at home.
func (t *sourceTree) codeFlows(c *Counterexample, home diag.Pos) (flows []object) {
	add := func(title string, events []event) {
		if len(events) > 0 {
			flows = append(flows, object{"message": sarifText(title), "threadFlows": t.threadFlows(events, home)})
		}
	}
	var path []event
	for _, call := range c.Calls {
		path = append(path, event{text: joinWords(call.Label, call.Name, call.Remark), pos: call.Position})
	}
	add("a path through the procedure", path)
	run := stepEvents(c.Steps)
	if f := c.Failure; f != nil {
		failure := event{text: "fails: " + f.Text, pos: f.Position}
		if len(run) > 0 {
			failure.thread = run[len(run)-1].thread
		}
		run = append(run, failure)
	}
	add("a run"+startingFrom(c.From), run)
	if c.Attempt != nil {
		add(c.Attempt.Title+startingFrom(c.From), stepEvents(c.Attempt.Steps))
	}
	return flows
}

func joinWords(words ...string) string {
	return strings.Join(slices.DeleteFunc(words, func(word string) bool { return word == "" }), " ")
}

func startingFrom(cells []Cell) (text string) {
	lead := " from "
	for _, cell := range cells {
		text, lead = text+lead+cell.Name+" = "+cell.Value, ", "
	}
	return text
}

func stepEvents(steps []Step) (events []event) {
	for i, step := range steps {
		text := joinWords(step.describe())
		switch {
		case step.Kind == Repeats && i == len(steps)-1:
			text = "nothing has to happen any more"
		case step.Kind == Repeats:
			text = "the steps from here on repeat for ever"
		}
		events = append(events, event{step.Client, text, step.Position})
	}
	return events
}

// threadFlows splits a run by client. Its steps are numbered in the text too, since few viewers show executionOrder.
func (t *sourceTree) threadFlows(events []event, home diag.Pos) (flows []object) {
	var threads []string
	steps := map[string][]object{}
	for i, e := range events {
		if steps[e.thread] == nil {
			threads = append(threads, e.thread)
		}
		text := joinWords(fmt.Sprintf("%d.", i+1), e.thread, e.text)
		steps[e.thread] = append(steps[e.thread], object{"executionOrder": i + 1, "location": t.remark(cmp.Or(e.pos, home), text)})
	}
	for _, thread := range threads {
		flow := object{"locations": steps[thread]}
		if thread != "" {
			flow["id"] = thread
		}
		flows = append(flows, flow)
	}
	return flows
}
