package site

import (
	"context"
	"net/url"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/program"
	"github.com/movercheck/movercheck/internal/report"
)

const (
	tileSize       = 25 // the rows, and the columns, of one page of the matrix
	maxFailedSwaps = 4  // that are listed beside it
)

// pair is a cell of the matrix: first, and then second in another thread.
type pair struct{ layer, sweep, first, second string }

// pairOf finds the cell of an obligation that lets two steps be swapped.
func pairOf(o *report.Obligation) (pair, bool) {
	if len(o.Subjects) == 2 {
		switch o.Rule {
		case "commutativity", "gate-preservation":
			return pair{o.Layer, o.Sweep, o.Subjects[0], o.Subjects[1]}, true
		case "failure-preservation":
			return pair{o.Layer, o.Sweep, o.Subjects[1], o.Subjects[0]}, true
		}
	}
	return pair{}, false
}

// matrix is one tile of a layer's actions against themselves.
type matrix struct {
	pickers
	Layer, Sweep  string
	Filter        string
	Actions       int
	Columns       []axis
	Rows          []matrixRow
	Tiles         [][]tile // nil if there is only one
	Failures      []*report.Obligation
	MoreFailures  int
	Merges        bool // it is a replicated type that merges states, and claims no swap
	Claims        []claim
	Effects, Used bool // it is about a replicated type's messages; the claims were checked
}

// axis is an action as a row or a column.
type axis struct {
	Name, Replaces string
	Mover          program.Mover
	fn             *ir.Func
}

type matrixRow struct {
	axis
	Cells []cell
}

// cell is what is known of swapping two actions. With no obligation, Reason says why there is none.
type cell struct {
	First, Second string
	Standing      standing
	Reason        reason
	To            route
	Current       bool
}

type tile struct {
	Name     string
	Standing *standing // nil if it has no obligation
	To       route
	Current  bool
}

// claim is an action's mover type, and the obligations that are about that claim.
type claim struct {
	axis
	Standing    *standing // nil if it needs none
	Count       int
	Nonblocking *report.Obligation
}

// axes lists the actions of a matrix. For a replicated type they are those that make messages.
func (s *Site) axes(l *program.Layer, sweep string) []axis {
	actions := l.Actions
	if r := s.proofs[sweep].Replicated; r != nil && len(r.Senders()) > 0 {
		actions = r.Senders()
	}
	axes := make([]axis, len(actions))
	for i, action := range actions {
		axes[i] = axis{Name: action.Name, Mover: l.Mover(action), fn: action}
		for at := l; at != nil; at = at.Previous {
			for _, step := range at.Abstractions {
				if step.To.Name == action.Name {
					axes[i].Replaces = step.Name
				}
			}
		}
	}
	return axes
}

func (s *Site) hasEffects() bool {
	r := s.Scopes[0].Replicated
	return r != nil && len(r.Senders()) > 0
}

func (s *Site) claimsSwaps(l *program.Layer) bool { return len(l.Movers) > 0 || s.hasEffects() }

func (s *Site) matrixPage(_ context.Context, query url.Values) (string, any, error) {
	fails := func(l *program.Layer) bool {
		return slices.ContainsFunc(s.Report.Obligations, func(o *report.Obligation) bool {
			_, isPair := pairOf(o)
			return isPair && o.Layer == l.Name && !o.Verdict.Passes()
		})
	}
	l, err := s.layer(query, fails, s.claimsSwaps)
	if err != nil {
		return "", nil, err
	}
	m := s.matrixOf(l, query.Get("sweep"), query)
	m.Merges = s.Report.Replicated != nil && !m.Effects
	m.pickers = s.pickersFor("movers", l, m.Sweep)
	own := s.ofLayer(l)
	failures := slices.DeleteFunc(byUrgency(own), func(o *report.Obligation) bool {
		_, isPair := pairOf(o)
		return !isPair || o.Verdict.Passes()
	})
	if here := slices.DeleteFunc(slices.Clone(failures), func(o *report.Obligation) bool { return o.Sweep != m.Sweep }); len(here) > 0 {
		failures = here
	}
	m.Failures = failures[:min(len(failures), maxFailedSwaps)]
	m.MoreFailures = len(failures) - len(m.Failures)
	for _, row := range m.Rows {
		if row.Mover != program.NonMover && m.Used {
			m.Claims = append(m.Claims, claimOf(row.axis, own))
		}
	}
	return "Movers", m, nil
}

// ofLayer is a layer's obligations in all scopes, since a claim has to hold in each.
func (s *Site) ofLayer(l *program.Layer) []*report.Obligation {
	return s.where(func(o *report.Obligation) bool { return o.Layer == l.Name })
}

// claimOf finds the obligations behind a claim among its layer's. A pair's may serve the claims of both its actions.
func claimOf(action axis, own []*report.Obligation) claim {
	c := claim{axis: action}
	var behind []*report.Obligation
	for _, o := range own {
		at, _ := pairOf(o)
		movesRight := at.first == action.Name && action.Mover.Is(program.Right) && o.Rule != "failure-preservation"
		neverWaits := o.Rule == "nonblocking" && o.Subjects[0] == action.Name
		if neverWaits && (c.Nonblocking == nil || urgency(o) < urgency(c.Nonblocking)) {
			c.Nonblocking = o
		}
		if movesRight || at.second == action.Name && action.Mover.Is(program.Left) || neverWaits {
			behind = append(behind, o)
		}
	}
	if c.Count = len(behind); c.Count > 0 {
		c.Standing = new(standingOf(behind...))
	}
	return c
}

// matrixOf makes the tile that a query asks for.
func (s *Site) matrixOf(l *program.Layer, sweep string, query url.Values) *matrix {
	all := s.axes(l, sweep)
	m := &matrix{Layer: l.Name, Sweep: sweep, Filter: query.Get("q"), Actions: len(all), Effects: s.hasEffects(), Used: s.Report.Reduced}
	wanted := slices.DeleteFunc(slices.Clone(all), func(a axis) bool {
		return !strings.Contains(strings.ToLower(a.Name+" "+a.Replaces), strings.ToLower(m.Filter))
	})
	bands, stripes := slices.Collect(slices.Chunk(wanted, tileSize)), slices.Collect(slices.Chunk(all, tileSize))
	if len(bands) == 0 {
		return m
	}
	band, stripe := number(query, "rows", len(bands)-1), number(query, "columns", len(stripes)-1)
	m.Columns = stripes[stripe]
	for _, first := range bands[band] {
		row := matrixRow{axis: first}
		for _, second := range m.Columns {
			row.Cells = append(row.Cells, s.cellOf(l, sweep, first, second))
		}
		m.Rows = append(m.Rows, row)
	}
	for i := 0; i < len(bands) && len(stripes) > 1; i++ {
		var tiles []tile
		for j := range stripes {
			t := s.tileOf(l.Name, sweep, bands[i], stripes[j])
			t.To, t.Current = to("movers", "layer", l.Name, "sweep", sweep, "q", m.Filter, "rows", i, "columns", j), i == band && j == stripe
			tiles = append(tiles, t)
		}
		m.Tiles = append(m.Tiles, tiles)
	}
	return m
}

func (s *Site) tileOf(layer, sweep string, rows, columns []axis) tile {
	t := tile{Name: rows[0].Name + " to " + rows[len(rows)-1].Name + ", then " + columns[0].Name + " to " + columns[len(columns)-1].Name}
	var all []*report.Obligation
	for _, first := range rows {
		for _, second := range columns {
			all = append(all, s.pairs[pair{layer, sweep, first.Name, second.Name}]...)
		}
	}
	if len(all) > 0 {
		t.Standing = new(standingOf(all...))
	}
	return t
}

func (s *Site) cellOf(l *program.Layer, sweep string, first, second axis) cell {
	c := cell{First: first.Name, Second: second.Name}
	all := s.pairs[pair{l.Name, sweep, first.Name, second.Name}]
	if len(all) == 0 && s.hasEffects() {
		all = s.pairs[pair{l.Name, sweep, second.Name, first.Name}] // that two effects commute is symmetric
	}
	if len(all) > 0 {
		c.Standing, c.To = standingOf(all...), toObligation(byUrgency(all)[0])
	} else {
		c.Reason, c.To = s.reasonFor(first, second), to("pair", "layer", l.Name, "sweep", sweep, "first", first.Name, "second", second.Name)
	}
	return c
}
