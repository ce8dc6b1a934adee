package site

import (
	"cmp"
	"context"
	"net/url"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/explain"
	"github.com/movercheck/movercheck/internal/explore/listing"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/report"
)

// obligationPage is one obligation, explained.
type obligationPage struct {
	*explain.Explanation
	Statement string
	Run       *run
	Sources   []source
	Siblings  []*report.Obligation // of its cell in the matrix, itself among them
	Matrix    *matrix
	Lesson    *explain.Lesson
	Blocks    *procedure // for a procedure whose shape is in question
	// AboutMovers is set if it fails, and a reader has to know what a mover is to see why.
	AboutMovers bool
}

// source is a method's text, with the line at fault marked.
type source struct {
	Name     string
	Position diag.Pos
	Lines    []listing.Line
	Marked   int
}

func sourceOf(text explain.Source, failure *report.Failure) source {
	s := source{Name: text.Name, Position: text.Position, Lines: listing.Highlight(text.Text, text.Position.Line)}
	if failure != nil && failure.Position.File == text.Position.File {
		s.Marked = failure.Position.Line
	}
	return s
}

func (s *Site) obligationPage(ctx context.Context, query url.Values) (string, any, error) {
	item, found := s.items[query.Get("id")]
	if !found {
		return "", nil, notFound("obligation", query.Get("id"))
	}
	e, err := s.explanation(ctx, item)
	if err != nil {
		return "", nil, err
	}
	p := s.pageOf(item, e)
	if claim := item.Entry.Claim + ". "; item.Entry.Verdict != obligation.Refuted && len(claim) < len(e.Statement) && strings.EqualFold(e.Statement[:len(claim)], claim) {
		p.Statement = e.Statement[len(claim):] // the heading has said the rest
	}
	if at, ok := pairOf(item.Entry); ok {
		p.Siblings, p.Matrix = s.pairs[at], s.matrixAround(at)
	}
	return item.Entry.ID, p, nil
}

// explanation remembers each worked example, since finding one runs the engine.
func (s *Site) explanation(ctx context.Context, item check.Item) (*explain.Explanation, error) {
	if e, known := s.explained.Load(item.Entry.ID); known {
		return e.(*explain.Explanation), nil
	}
	if ctx.Err() != nil {
		e := explain.Outline(s.Checked, item)
		e.Remark = "There was no time left to look for an example."
		return e, nil
	}
	e, err := explain.Of(ctx, s.Checked, item)
	if err == nil && ctx.Err() == nil {
		s.explained.Store(item.Entry.ID, e)
	}
	return e, err
}

func (s *Site) outline(item check.Item) *obligationPage {
	return s.pageOf(item, explain.Outline(s.Checked, item))
}

func (s *Site) pageOf(item check.Item, e *explain.Explanation) *obligationPage {
	p := &obligationPage{Explanation: e, Statement: e.Statement}
	p.AboutMovers = item.Entry.Counterexample != nil && item.Proof.Replicated == nil &&
		slices.Contains([]string{"commutativity", "gate-preservation", "failure-preservation", "nonblocking", "reduction"}, item.Rule)
	var failure *report.Failure
	if told := cmp.Or(item.Entry.Counterexample, e.Example); told != nil {
		p.Run, failure = s.runOf(item.Entry, told), told.Failure
		if e.Trace != nil {
			p.Run.Stepper = to("stepper", "id", item.Entry.ID)
		}
	}
	for _, text := range e.Sources {
		p.Sources = append(p.Sources, sourceOf(text, failure))
	}
	if lesson, found := explain.LessonFor(item.Rule); found {
		p.Lesson = &lesson
	}
	if item.Entry.Rule == "reduction" && len(item.Entry.Subjects) == 1 {
		l := item.Proof.Layers[item.Layer]
		if p.Blocks = s.procedureOf(l, item.Entry.Sweep, l.Callee(item.Entry.Subjects[0])); p.Blocks.Listing != nil {
			p.Sources = nil
		}
	}
	return p
}

// lessonPage is a rule, taught by an example.
type lessonPage struct {
	explain.Lesson
	Lines []listing.Line
}

func (s *Site) lesson(_ context.Context, query url.Values) (string, any, error) {
	lesson, found := explain.LessonFor(query.Get("name"))
	if !found {
		return "", nil, notFound("rule", query.Get("name"))
	}
	return "The rule " + lesson.Rule, lessonPage{lesson, listing.Highlight(lesson.Model, 1)}, nil
}
