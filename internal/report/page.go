package report

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	pageWidth  = 100
	labelWidth = 18
)

// page is text being laid out for a terminal.
type page struct {
	strings.Builder
	marks []mark
}

func (p *page) line(format string, args ...any) {
	p.text(strings.TrimRight(fmt.Sprintf(format, args...), " "))
	p.WriteByte('\n')
}

// text shows control characters as escapes, since a model's text must not steer the terminal.
func (p *page) text(text string) {
	for _, r := range text {
		if unicode.IsControl(r) && r != '\n' {
			p.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		} else {
			p.WriteRune(r)
		}
	}
}

func width(text string) int { return utf8.RuneCountInString(text) }

// fill writes the parts after first, and starts a line with indent where the page ends.
func (p *page) fill(first, indent string, parts []string) {
	line := first
	for i, part := range parts {
		if i > 0 && width(line)+width(part) > pageWidth {
			p.line("%s", line)
			line = indent
		}
		line += part + " "
	}
	if len(parts) > 0 {
		p.line("%s", line)
	}
}

func (p *page) paragraph(indent, text string) { p.fill(indent, indent, strings.Fields(text)) }

// list writes items beside a label.
func (p *page) list(label string, items []string) {
	parts := make([]string, len(items))
	for i, item := range items {
		if parts[i] = item; i < len(items)-1 {
			parts[i] += ";"
		}
	}
	p.fill(fmt.Sprintf("%-*s ", labelWidth-1, label), strings.Repeat(" ", labelWidth), parts)
}

// table aligns rows in columns, and leaves out a column that is empty.
func (p *page) table(rows [][]string) {
	var widths []int
	for _, row := range rows {
		for i, text := range row {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], width(text))
		}
	}
	for _, row := range rows {
		line := "  "
		for i, text := range row {
			if widths[i] > 0 {
				line += text + strings.Repeat(" ", widths[i]-width(text)+2)
			}
		}
		p.line("%s", line)
	}
}

func plural[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return grouped(int64(n)) + " " + noun
}

// grouped writes a count with commas between thousands.
func grouped(n int64) string {
	if n < 1000 {
		return strconv.FormatInt(n, 10)
	}
	return fmt.Sprintf("%s,%03d", grouped(n/1000), n%1000)
}

// Progress is one line about a check that is still running.
func Progress(file string, decided, total int, cases, states int64, seconds float64) string {
	return fmt.Sprintf("%s: %d of %s decided, %s, %s, %.0f s",
		file, decided, plural(total, "obligation"), plural(cases, "case"), plural(states, "state"), seconds)
}
