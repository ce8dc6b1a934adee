package site

import (
	"context"
	"net/url"
	"slices"

	"github.com/movercheck/movercheck/internal/explain"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/program"
	"github.com/movercheck/movercheck/internal/prooffile"
	"github.com/movercheck/movercheck/internal/report"
)

// reason is why a cell of the matrix has no obligation.
type reason string

const (
	unclaimed reason = "unclaimed"
	apart     reason = "apart"
	ordered   reason = "ordered"
	unchecked reason = "unchecked"
)

// Sign stands for the reason in a cell.
func (r reason) Sign() string {
	return map[reason]string{unclaimed: "·", apart: "∥", ordered: "·", unchecked: "–"}[r]
}

// Words says it in a few.
func (r reason) Words() string {
	return map[reason]string{
		unclaimed: "no claim", apart: "they cannot conflict", ordered: "the delivery keeps their order", unchecked: "claimed, but not checked",
	}[r]
}

func (s *Site) reasonFor(first, second axis) reason {
	a, b := footprintOf(first.fn), footprintOf(second.fn)
	switch effects := s.hasEffects(); {
	case effects && s.Report.Replicated.Delivery == prooffile.Total:
		return ordered
	case !effects && !first.Mover.Is(program.Right) && !second.Mover.Is(program.Left):
		return unclaimed
	case effects, !s.Report.Reduced, a.writes.Meets(b.reads), b.writes.Meets(a.reads), a.writes.Meets(b.writes):
		return unchecked
	}
	return apart
}

type footprint struct{ reads, writes ir.VarSet }

func footprintOf(action *ir.Func) footprint {
	return footprint{ir.Reads(action.Body).State(), ir.Writes(action.Body).State()}
}

// pairPage explains a cell of the matrix that has no obligation.
type pairPage struct {
	First, Second axis
	Layer, Sweep  string
	Reason        reason
	Fields        []access
	Obligations   []*report.Obligation // those that it has gained since its address was made
	Sources       []source
	Matrix        *matrix
}

// access is what each of the two does with a field.
type access struct{ Field, First, Second string }

func (s *Site) pairPage(_ context.Context, query url.Values) (string, any, error) {
	l, err := s.layer(query)
	if err != nil {
		return "", nil, err
	}
	p := &pairPage{Layer: l.Name, Sweep: query.Get("sweep")}
	axes := s.axes(l, p.Sweep)
	for key, side := range []*axis{&p.First, &p.Second} {
		name := query.Get([]string{"first", "second"}[key])
		i := slices.IndexFunc(axes, func(a axis) bool { return a.Name == name })
		if i < 0 {
			return "", nil, notFound("action in this layer", name)
		}
		*side = axes[i]
		if text, found := explain.SourceOf(s.Checked, side.fn); found && (key == 0 || p.First.Name != name) {
			p.Sources = append(p.Sources, sourceOf(text, nil))
		}
	}
	at := pair{l.Name, p.Sweep, p.First.Name, p.Second.Name}
	p.Reason, p.Obligations, p.Matrix = s.reasonFor(p.First, p.Second), s.pairs[at], s.matrixAround(at)
	a, b := footprintOf(p.First.fn), footprintOf(p.Second.fn)
	for _, field := range l.Fields {
		if use := (access{field.Name, a.useOf(field), b.useOf(field)}); use.First+use.Second != "" {
			p.Fields = append(p.Fields, use)
		}
	}
	return p.First.Name + " then " + p.Second.Name, p, nil
}

func (f footprint) useOf(field *ir.Var) string {
	switch {
	case f.writes[field]:
		return "writes"
	case f.reads[field]:
		return "reads"
	}
	return ""
}

// maxBeside is the most actions of a matrix that stands beside one of its cells.
const maxBeside = 8

// matrixAround is the matrix with a cell marked, or nil if it is too large to stand beside that.
func (s *Site) matrixAround(at pair) *matrix {
	l, err := s.layer(url.Values{"layer": {at.layer}, "sweep": {at.sweep}})
	if err != nil || len(s.axes(l, at.sweep)) > maxBeside {
		return nil
	}
	m := s.matrixOf(l, at.sweep, nil)
	for _, row := range m.Rows {
		for i, c := range row.Cells {
			row.Cells[i].Current = c.First == at.first && c.Second == at.second
		}
	}
	return m
}
