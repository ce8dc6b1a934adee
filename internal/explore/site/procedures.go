package site

import (
	"context"
	"net/url"
	"slices"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/explore/listing"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
	"github.com/movercheck/movercheck/internal/report"
)

// procedures is a layer's procedures, with their calls labelled.
type procedures struct {
	pickers
	Procedures []*procedure
	Used       bool // the claims behind the labels were checked
	Layer      string
	Doubtful   []claim // behind the labels, and not proved
}

type procedure struct {
	*ir.Func
	Listing     *listing.Procedure
	Spec        *ir.Func
	Obligations []*report.Obligation // that are about it alone
	Judged      bool                 // this layer asks for its blocks' shape
}

func (s *Site) procedures(_ context.Context, query url.Values) (string, any, error) {
	misshapen := func(l *program.Layer) bool {
		return slices.ContainsFunc(s.Report.Obligations, func(o *report.Obligation) bool {
			return o.Layer == l.Name && o.Rule == "reduction" && !o.Verdict.Passes()
		})
	}
	l, err := s.layer(query, misshapen, s.claimsSwaps)
	if err != nil {
		return "", nil, err
	}
	p := &procedures{pickers: s.pickersFor("procedures", l, query.Get("sweep")), Used: s.Report.Reduced, Layer: l.Name}
	own := s.ofLayer(l)
	for _, action := range s.axes(l, query.Get("sweep")) {
		if c := claimOf(action, own); c.Standing != nil && *c.Standing != plainly(obligation.Holds) {
			p.Doubtful = append(p.Doubtful, c)
		}
	}
	for _, fn := range l.Procedures {
		p.Procedures = append(p.Procedures, s.procedureOf(l, query.Get("sweep"), fn))
	}
	return "Procedures", p, nil
}

func (s *Site) procedureOf(l *program.Layer, sweep string, fn *ir.Func) *procedure {
	p := &procedure{Func: fn, Spec: l.Spec(fn)}
	p.Obligations = s.where(func(o *report.Obligation) bool {
		return o.Layer == l.Name && o.Sweep == sweep && len(o.Subjects) > 0 && o.Subjects[0] == fn.Name &&
			slices.Contains([]string{"reduction", "termination", "gate", "refinement"}, o.Rule)
	})
	var fault diag.Pos
	for _, o := range p.Obligations {
		if p.Judged = p.Judged || o.Rule == "reduction"; o.Rule == "reduction" && o.Counterexample != nil {
			fault = o.Position
		}
	}
	p.Listing = s.source.Procedure(l, fn, fault)
	return p
}
