package report

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/movercheck/movercheck/internal/diag"
)

// A longer run is shown by its two ends.
const maxSteps = 60

func (p *page) counterexample(c *Counterexample, headline diag.Pos) {
	p.labelledCalls(c.Calls)
	p.history(c.History)
	var rows [][]string
	for _, cell := range c.From {
		rows = append(rows, []string{"", cell.Name + " = " + cell.Value})
	}
	if len(rows) > 0 {
		rows[0][0] = "from"
		p.table(rows)
	}
	rows = stepRows("run", c.Steps)
	if c.Attempt != nil {
		rows = append(rows, stepRows(c.Attempt.Title, c.Attempt.Steps)...)
	}
	p.table(rows)
	if c.Attempt != nil && len(c.Attempt.Differences) > 0 {
		p.spans(Span{Plain, "  they differ in "}, Span{Strong, strings.Join(c.Attempt.Differences, " and ")})
	}
	if f := c.Failure; f != nil && f.Position.File != "" && f.Position != headline {
		p.spans(Span{Plain, "  fails at " + f.Position.String() + ": "}, Span{Strong, f.Text})
	} else if f != nil {
		p.spans(Span{Plain, "  fails: "}, Span{Strong, f.Text})
	}
}

func (p *page) labelledCalls(calls []LabelledCall) {
	var rows [][]string
	for i, call := range calls {
		mark := " "
		if i == len(calls)-1 {
			mark = ">"
		}
		rows = append(rows, []string{mark, call.Label, call.Name, call.Position.String(), call.Remark})
	}
	p.table(rows)
}

// history draws each call as an interval on one time line.
func (p *page) history(operations []Operation) {
	const scale = 4
	last := 0
	for _, op := range operations {
		last = max(last, op.Start, op.End)
	}
	var rows [][]string
	for _, op := range operations {
		end, bracket, outcome := op.End, "]", "returns "+op.Results
		switch {
		case op.GaveUp:
			end, bracket, outcome = last+1, ">", "is given up"
		case op.End == 0:
			end, bracket, outcome = last+1, ">", "has not returned"
		}
		bar := strings.Repeat(" ", op.Start*scale) + "[" + strings.Repeat("-", (end-op.Start)*scale-1) + bracket
		rows = append(rows, []string{"", op.Client, op.Call, bar, outcome})
	}
	if len(rows) > 0 {
		rows[0][0] = "history"
		p.table(rows)
	}
}

func stepRows(title string, steps []Step) [][]string {
	var rows [][]string
	for i, step := range steps {
		switch skipped := len(steps) - maxSteps; {
		case step.Kind == Repeats && i == len(steps)-1:
			rows = append(rows, []string{"for ever", "", "", "nothing has to happen"})
		case step.Kind == Repeats:
			title = "for ever"
			continue
		case skipped <= 0 || i < maxSteps/2 || i >= maxSteps/2+skipped:
			what, effect := step.describe()
			rows = append(rows, []string{title, step.Client, brief(step.Position), what, effect})
		case i == maxSteps/2:
			rows = append(rows, []string{"", "", "", "... " + plural(skipped, "step")})
		}
		title = ""
	}
	return rows
}

// brief leaves out the folder, which the headline gives.
func brief(pos diag.Pos) string {
	if pos.File == "" {
		return ""
	}
	return fmt.Sprintf("%s:%d", filepath.Base(pos.File), pos.Line)
}

func (s Step) describe() (what, effect string) {
	var cells, effects []string
	for _, cell := range s.Cells {
		cells = append(cells, cell.Name+" = "+cell.Value)
	}
	switch s.Kind {
	case Calls:
		return "calls " + s.Call, ""
	case Returns:
		return s.Call + " returns " + s.Results, ""
	case GivesUp:
		return "gives up on " + s.Call, ""
	case Interferes:
		return "other threads run", strings.Join(cells, ", ")
	case Tells:
		return s.Call, strings.Join(cells, ", ")
	case Rests:
		return "nothing is running", strings.Join(cells, ", ")
	case Waits:
		return s.Call, "waits here"
	case Lands:
		s.Call = "late " + s.Call
	}
	if s.Fails {
		return s.Call, "fails"
	}
	if s.Results != "" {
		effects = append(effects, "returns "+s.Results)
	}
	if len(cells) > 0 {
		effects = append(effects, "sets "+strings.Join(cells, ", "))
	}
	return s.Call, strings.Join(effects, " and ")
}
