package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/obligation"
)

// Style is how a terminal shows some text: the parameters of an SGR escape. It only repeats what the words say.
type Style string

// The styles. They keep to the terminal's own palette, which suits its background.
const (
	Plain    Style = ""
	Strong   Style = "1"
	Faint    Style = "2"
	Bad      Style = "1;31"
	Good     Style = "32"
	Doubtful Style = "33"
)

// StyleOf is the style of a verdict.
func StyleOf(verdict obligation.Verdict) Style {
	switch verdict {
	case obligation.Holds:
		return Good
	case obligation.Refuted:
		return Bad
	}
	return Doubtful
}

// Span is a piece of a line.
type Span struct {
	Style Style
	Text  string
}

// mark gives some bytes of a page a style. Marks stand beside the text, so colour cannot change a layout.
type mark struct {
	style      Style
	start, end int
}

func (p *page) spans(spans ...Span) {
	for _, span := range spans {
		start := p.Len()
		if p.text(span.Text); span.Style != Plain && span.Text != "" {
			p.marks = append(p.marks, mark{span.Style, start, p.Len()})
		}
	}
	p.WriteByte('\n')
}

// mark styles the first text that follows a prefix, from an offset on.
func (p *page) mark(from int, style Style, text, prefix string) {
	if i := strings.Index(p.String()[from:], prefix+text); i >= 0 {
		start := from + i + len(prefix)
		p.marks = append(p.marks, mark{style, start, start + len(text)})
	}
}

// Sheet is text in the layout of a report. Whatever is written to it, it sends a terminal no control character.
type Sheet struct{ page page }

// Line writes one line.
func (s *Sheet) Line(spans ...Span) { s.page.spans(spans...) }

// Paragraph fills lines with words.
func (s *Sheet) Paragraph(indent, text string) { s.page.paragraph(indent, text) }

// Item fills lines with words beside a label.
func (s *Sheet) Item(label, text string) {
	s.page.fill(label+" ", strings.Repeat(" ", width(label)+1), strings.Fields(text))
}

// Run writes a counterexample, or a run that has the form of one.
func (s *Sheet) Run(run *Counterexample, headline diag.Pos) { s.page.counterexample(run, headline) }

// String is the text with no colour.
func (s *Sheet) String() string { return s.page.String() }

// Coloured is the text with the escapes of its styles.
func (s *Sheet) Coloured() string {
	text, done := s.String(), 0
	var out strings.Builder
	for _, m := range slices.SortedFunc(slices.Values(s.page.marks), func(a, b mark) int { return cmp.Compare(a.start, b.start) }) {
		if m.start >= done {
			out.WriteString(text[done:m.start] + "\x1b[" + string(m.style) + "m" + text[m.start:m.end] + "\x1b[0m")
			done = m.end
		}
	}
	return out.String() + text[done:]
}

// Count writes a number and its noun, as a report does.
func Count(n int64, noun string) string { return plural(n, noun) }
