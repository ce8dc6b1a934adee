package infer

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
	"github.com/movercheck/movercheck/internal/report"
)

// Sheet is the inference as YAML for a proof file. All but the claims is comment.
func (in *Inference) Sheet() *report.Sheet {
	sheet := &report.Sheet{}
	var scope []string
	for _, r := range in.Scopes[0] {
		scope = append(scope, r.Type+": "+r.Values)
	}
	opening := "The strongest mover types for " + in.File
	if len(scope) > 0 {
		opening += ", with " + strings.Join(scope, "; ")
	}
	if len(in.Scopes) > 1 {
		opening += ", and in the scopes that it sweeps"
	}
	sheet.Paragraph("# ", opening+".")
	if in.flat {
		in.Layers[0].write(sheet, "")
	} else {
		sheet.Line(report.Span{Text: "layers:"})
		for _, layer := range in.Layers {
			sheet.Line(report.Span{Text: "  - name: " + scalar(layer.Name)})
			layer.write(sheet, "    ")
		}
	}
	in.writeYields(sheet)
	in.writeRemaining(sheet)
	return sheet
}

// scalar quotes a name that YAML might take for something other than text.
func scalar(name string) string {
	special := []string{"true", "false", "null", "yes", "no", "on", "off", "y", "n"}
	if slices.Contains(special, strings.ToLower(name)) || strings.ContainsAny(name[:1], "0123456789-") {
		return strconv.Quote(name)
	}
	return name
}

// oneLine keeps text inside a comment.
func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

func (l *Layer) write(sheet *report.Sheet, indent string) {
	if len(l.Actions) == 0 {
		sheet.Line(report.Span{Text: indent + "movers: {}"})
		return
	}
	sheet.Line(report.Span{Text: indent + "movers:"})
	column := 0
	for _, action := range l.Actions {
		column = max(column, utf8.RuneCountInString(indent+"  "+scalar(action.Name)+": right"))
	}
	for _, action := range l.Actions {
		key, mover := indent+"  "+scalar(action.Name)+": ", action.Mover
		comments := slices.Concat(action.comments(program.Right), action.comments(program.Left))
		if len(comments) == 0 {
			sheet.Line(report.Span{Text: key}, report.Span{Style: report.Strong, Text: mover})
		}
		for _, comment := range comments {
			gap := strings.Repeat(" ", column+2-utf8.RuneCountInString(key+mover))
			sheet.Line(report.Span{Text: key}, report.Span{Style: report.Strong, Text: mover}, report.Span{Text: gap}, report.Span{Style: report.Faint, Text: "# " + oneLine(comment)})
			key, mover = "", ""
		}
	}
	for _, shape := range l.Shapes {
		sheet.Paragraph(indent+"# ", shape.Procedure+" is then "+shape.Calls)
	}
}

// mostReasons is how many rules a comment gives for one direction. The JSON has them all.
const mostReasons = 2

// comments has a line for each rule that rules out a direction.
func (a *Action) comments(direction program.Mover) (lines []string) {
	why := a.reasons(direction)
	if len(why) > 0 && why[0].Verdict == obligation.Undecided {
		return []string{fmt.Sprintf("%s is undecided: %s [%s]", direction, why[0].Message, why[0].Rule)}
	}
	for len(why) > 0 && len(lines) < mostReasons {
		first := why[0]
		text := strings.TrimPrefix(first.Message, a.Name+" is not a "+direction.String()+" mover: ")
		if first.Sweep != "" {
			text += " (with " + first.Sweep + ")"
		}
		var others []string
		for _, o := range why[1:] {
			if o.Rule == first.Rule && len(o.Subjects) == 2 {
				others = append(others, o.Subjects[1-slices.Index(o.Subjects, a.Name)])
			}
		}
		if len(others) > 0 {
			text += "; likewise " + strings.Join(others, ", ")
		}
		lines = append(lines, fmt.Sprintf("not %s: %s [%s]", direction, text, first.Rule))
		why = slices.DeleteFunc(why, func(o *report.Obligation) bool { return o.Rule == first.Rule })
	}
	return lines
}

func (in *Inference) writeYields(sheet *report.Sheet) {
	breaks := func(o *report.Obligation) bool { return o.Rule == "reduction" || o.Rule == "termination" }
	hasProcedures := slices.ContainsFunc(in.Layers, func(l *Layer) bool { return len(l.Shapes) > 0 })
	if len(in.Yields) == 0 && hasProcedures && !slices.ContainsFunc(in.Remaining, breaks) && in.Verdict != obligation.Undecided {
		sheet.Paragraph("# ", "No further yield is needed.")
	}
	if len(in.Yields) > 0 {
		sheet.Line()
		sheet.Line(report.Span{Style: report.Doubtful, Text: "# Add actions.Yield() here, or strengthen gates and invariants until the types are stronger:"})
	}
	for _, y := range in.Yields {
		sheet.Line(report.Span{Text: "# "}, report.Span{Style: report.Strong, Text: oneLine(y.Position.String()) + ":"}, report.Span{Text: " in " + y.Procedure + ", " + y.Where})
		sheet.Paragraph("#   ", "Without it, "+y.Why+".")
	}
}

// mostRemaining is how many failures the text lists.
const mostRemaining = 8

func (in *Inference) writeRemaining(sheet *report.Sheet) {
	if len(in.Remaining) == 0 {
		return
	}
	heading := "# Even so, the proof would not hold:"
	if in.Verdict == obligation.Refuted {
		heading = "# The types above rest on claims that are refuted. Mend those first:"
	} else if slices.ContainsFunc(in.Remaining, func(o *report.Obligation) bool { return slices.Contains(supporting, o.Rule) }) {
		heading = "# The types above rest on claims that are undecided. Settle those first:"
	}
	sheet.Line()
	sheet.Line(report.Span{Style: report.Bad, Text: heading})
	for _, o := range in.Remaining[:min(len(in.Remaining), mostRemaining)] {
		message := o.Message
		if o.Verdict == obligation.Undecided {
			message = "undecided: " + message
		}
		sheet.Line(report.Span{Text: "# "}, report.Span{Style: report.Strong, Text: oneLine(o.Position.String()) + ":"}, report.Span{Text: " " + oneLine(message) + " [" + o.Rule + "]"})
		if calls := o.Counterexample; o.Rule == "reduction" && calls != nil && len(calls.Calls) > 0 {
			sheet.Paragraph("#   ", "No yield can mend that. "+calls.Calls[len(calls.Calls)-1].Name+" needs a stronger type, perhaps by way of `abstract`.")
		}
	}
	if more := len(in.Remaining) - mostRemaining; more > 0 {
		sheet.Paragraph("# ", fmt.Sprintf("And %d more, which --format json lists.", more))
	}
}
