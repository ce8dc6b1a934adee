package explain

import (
	"embed"
	"fmt"
	"strings"

	"golang.org/x/tools/txtar"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/report"
)

// Each file opens with a summary line and the teaching. Its model has no package clause, and its proof only the claims.
//
//go:embed lessons/*.txtar
var lessonFiles embed.FS

// Lesson teaches a rule with a small proof that breaks it.
type Lesson struct {
	Rule     string `json:"rule"`
	Summary  string `json:"summary"`
	Teaching string `json:"teaching"` // paragraphs, with a blank line between them
	Model    string `json:"model"`    // a Go file
	Proof    string `json:"proof"`    // a proof file for the same folder
	Fault    string `json:"fault"`    // why the proof fails
	Remedy   string `json:"remedy"`
	Mend     string `json:"mend"` // lines of the model or the proof, each after "- ", "+ " or two spaces
}

// Lessons has one for each rule, in the order of a report.
func Lessons() []Lesson {
	var all []Lesson
	for _, rule := range check.Rules() {
		if lesson, found := LessonFor(rule); found {
			all = append(all, lesson)
		}
	}
	return all
}

// LessonFor finds a rule's lesson.
func LessonFor(rule string) (Lesson, bool) {
	text, err := lessonFiles.ReadFile("lessons/" + rule + ".txtar")
	if err != nil {
		return Lesson{}, false
	}
	// A checkout on Windows may have changed the line ends.
	archive, parts := txtar.Parse([]byte(strings.ReplaceAll(string(text), "\r\n", "\n"))), map[string]string{}
	for _, file := range archive.Files {
		parts[file.Name] = string(file.Data)
	}
	summary, teaching, _ := strings.Cut(strings.TrimSpace(string(archive.Comment)), "\n\n")
	header := "package model\n\n"
	if strings.Contains(parts["model.go"], "actions.") {
		header += "import \"github.com/movercheck/movercheck/actions\"\n\n"
	}
	return Lesson{
		Rule: rule, Summary: summary, Teaching: teaching,
		Model: header + parts["model.go"], Proof: "version: 1\nmodel: .\n" + parts["proof.yaml"],
		Fault: strings.TrimSpace(parts["fault"]), Remedy: strings.TrimSpace(parts["remedy"]), Mend: parts["mend"],
	}, true
}

// Mended is the lesson with its mend made.
func (l Lesson) Mended() Lesson {
	var before, after string
	for line := range strings.Lines(l.Mend) {
		if line[0] != '+' {
			before += line[2:]
		}
		if line[0] != '-' {
			after += line[2:]
		}
	}
	l.Model, l.Proof = strings.Replace(l.Model, before, after, 1), strings.Replace(l.Proof, before, after, 1)
	return l
}

// Sheet is the lesson for a terminal.
func (l Lesson) Sheet() *report.Sheet {
	p := newPage()
	p.Line(styled(report.Strong, l.Rule), plain(": "+l.Summary))
	for paragraph := range strings.SplitSeq(l.Teaching, "\n\n") {
		p.Line()
		p.Paragraph("", paragraph)
	}
	p.heading("An example: model.go")
	p.code(l.Model, asSource)
	p.heading("proof.yaml")
	p.code(l.Proof, asSource)
	p.heading("Why it fails")
	p.Paragraph("  ", l.Fault)
	p.heading("The mend")
	p.Paragraph("  ", l.Remedy)
	p.code(l.Mend, func(line string) report.Style {
		return map[byte]report.Style{'-': report.Bad, '+': report.Good}[line[0]]
	})
	return p.Sheet
}

// RuleList names each rule with its summary.
func RuleList() *report.Sheet {
	p := newPage()
	for _, lesson := range Lessons() {
		p.Line(styled(report.Strong, fmt.Sprintf("%-22s", lesson.Rule)), plain(lesson.Summary))
	}
	p.Line()
	p.Line(plain("To learn one: movercheck explain RULE"))
	p.Line(plain("To list the obligations of a proof: movercheck explain PROOF"))
	return p.Sheet
}
