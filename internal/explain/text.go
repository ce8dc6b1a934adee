package explain

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/report"
)

// page adds the habits of these texts to a sheet.
type page struct{ *report.Sheet }

func newPage() page { return page{&report.Sheet{}} }

func styled(style report.Style, text string) report.Span {
	return report.Span{Style: style, Text: text}
}

func plain(text string) report.Span { return styled(report.Plain, text) }

// brief is a standing in one word, with a star if it rests on a failure.
func brief(s report.Standing) report.Span {
	if s.Rests {
		return styled(s.Style(), string(s.Verdict)+"*")
	}
	return styled(s.Style(), string(s.Verdict))
}

func (p page) heading(text string) {
	p.Line()
	p.Line(styled(report.Strong, text))
}

// code writes lines as they are, with their tabs as spaces.
func (p page) code(text string, style func(line string) report.Style) {
	for line := range strings.Lines(text) {
		p.Line(styled(style(line), strings.TrimRight("  "+strings.ReplaceAll(line, "\t", "    "), " \n")))
	}
}

func asSource(line string) report.Style {
	if line = strings.TrimSpace(line); strings.HasPrefix(line, "// ") || line == "//" {
		return report.Faint
	}
	return report.Plain
}

// List is a proof's obligations, one a line.
func List(proof *report.Proof) *report.Sheet {
	p, widest, failed := newPage(), 0, ""
	for _, o := range proof.Obligations {
		widest = max(widest, len(brief(report.StandingOf(o)).Text))
	}
	for i, o := range proof.Obligations {
		if i > 0 && (o.Layer != proof.Obligations[i-1].Layer || o.Sweep != proof.Obligations[i-1].Sweep) {
			p.Line()
		}
		const idWidth = 44
		gap := strings.Repeat(" ", max(idWidth-utf8.RuneCountInString(o.ID), 0)+2)
		word := brief(report.StandingOf(o))
		p.Line(word, plain(strings.Repeat(" ", widest-len(word.Text)+2)+o.ID+gap), styled(report.Faint, o.Claim))
		if failed == "" && o.Verdict == obligation.Refuted {
			failed = o.ID
		}
	}
	p.Line()
	if slices.ContainsFunc(proof.Obligations, func(o *report.Obligation) bool { return report.StandingOf(o).Rests }) {
		p.Line(plain("* It rests on one that does not hold, so it says nothing of the real program yet."))
	}
	p.Line(plain(proof.File+": "), styled(report.StyleOf(proof.Outcome()), proof.Conclusion()), plain(" ("+report.Count(int64(len(proof.Obligations)), "obligation")+")"))
	if failed != "" {
		p.Line(plain("To see the first that fails: movercheck explain " + proof.File + " " + failed))
	} else {
		p.Line(plain("To see one: movercheck explain " + proof.File + " ID"))
	}
	return p.Sheet
}

// Sheet is the explanation for a terminal.
func (e *Explanation) Sheet() *report.Sheet {
	p, o := newPage(), e.Obligation
	standing := report.StandingOf(o)
	p.Line(styled(report.Strong, o.ID), plain(": "), styled(standing.Style(), standing.String()), plain(" ("+e.effort()+")"))
	p.Line()
	if o.Verdict != obligation.Holds || standing.Rests {
		p.Line(styled(report.Strong, "What had to be shown"))
	}
	p.Paragraph("", e.Statement)
	if len(e.Assumes) > 0 {
		p.heading("It assumes")
	}
	for _, premise := range e.Assumes {
		p.Item(fmt.Sprintf("  %-10s", premise.Kind), premise.Text)
	}
	if len(e.RestsOn) > 0 {
		p.heading("It rests on")
		p.support(e.RestsOn)
	}
	for _, source := range e.Sources {
		p.heading(fmt.Sprintf("%s, at %s", source.Name, source.Position))
		p.code(source.Text, asSource)
	}
	switch {
	case o.Verdict == obligation.Refuted:
		p.heading("Counterexample")
		p.Line(plain("  "), styled(report.Bad, o.Message))
		p.Run(o.Counterexample, o.Position)
		p.Paragraph("  ", o.Hint)
	case o.Verdict == obligation.Undecided:
		p.heading("Why it is undecided")
		p.Paragraph("  ", o.Message+". "+o.Hint)
	case e.Example != nil:
		p.heading("Example")
		p.Run(e.Example, o.Position)
		p.Paragraph("  ", e.Remark)
	default:
		p.Line()
		p.Paragraph("", e.Remark)
	}
	p.Line()
	p.Line(styled(report.Faint, "More about the rule: movercheck explain "+o.Rule))
	return p.Sheet
}

func (e *Explanation) effort() string {
	switch o := e.Obligation; {
	case e.Kind == Static:
		return "from the program's text"
	case o.States != nil:
		return o.Engine + ", " + report.Count(*o.States, "state")
	default:
		return o.Engine + ", " + report.Count(o.Cases, "case")
	}
}

// support gives a line to each layer's rules that hold, and one to each rule that does not.
func (p page) support(all []Support) {
	var holding, resting []string
	for i, group := range all {
		switch {
		case group.Verdict != obligation.Holds:
			word := brief(group.Standing())
			p.Line(plain("  "), word, plain(strings.Repeat(" ", 11-len(word.Text))+group.IDs[0]))
		case group.Rests:
			resting = append(resting, group.Rule)
		default:
			holding = append(holding, group.Rule)
		}
		if i < len(all)-1 && all[i+1].Layer == group.Layer {
			continue
		}
		label := fmt.Sprintf("  %-10s", obligation.Holds)
		if holding != nil {
			p.Item(label, "in "+group.Layer+": "+strings.Join(holding, ", "))
		}
		if resting != nil {
			p.Item(label, "only if others are mended, in "+group.Layer+": "+strings.Join(resting, ", "))
		}
		holding, resting = nil, nil
	}
}
