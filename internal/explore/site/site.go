// Package site is the explorer's pages: served one at a time, or written together as one file.
//
// All text from a model goes through html/template, and the pages have no inline style or handler.
package site

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"slices"
	"sync"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/explore/listing"
	"github.com/movercheck/movercheck/internal/program"
	"github.com/movercheck/movercheck/internal/report"
)

// Site is the pages of one checked proof.
type Site struct {
	*check.Checked
	source *listing.Package
	items  map[string]check.Item // by id
	pairs  map[pair][]*report.Obligation
	sweeps []string                  // "" and then the further scopes
	proofs map[string]*program.Proof // by sweep

	explained sync.Map // id to *explain.Explanation
	systems   sync.Map // id to *stepper.System
}

// New indexes a proof, and reads its model's source as that is now.
func New(checked *check.Checked) *Site {
	s := &Site{Checked: checked, items: map[string]check.Item{}, pairs: map[pair][]*report.Obligation{}, proofs: map[string]*program.Proof{}}
	for _, item := range checked.Items {
		s.items[item.Entry.ID] = item
		if at, ok := pairOf(item.Entry); ok {
			s.pairs[at] = append(s.pairs[at], item.Entry)
		}
		if sweep := item.Entry.Sweep; item.Proof != nil && s.proofs[sweep] == nil {
			s.sweeps, s.proofs[sweep] = append(s.sweeps, sweep), item.Proof
		}
	}
	if len(s.sweeps) == 0 && len(checked.Scopes) > 0 {
		s.sweeps, s.proofs[""] = []string{""}, checked.Scopes[0]
	}
	if checked.Model != nil {
		s.source = listing.Read(ModelFolder(checked), checked.Source.Replace)
	}
	return s
}

// ModelFolder is where a proof's model lies, or "" if that is not known.
func ModelFolder(checked *check.Checked) string {
	if checked.Model == nil {
		return ""
	}
	for _, field := range checked.Model.Fields {
		if listing.IsSource(field.Pos.File) {
			return filepath.Dir(field.Pos.File)
		}
	}
	for _, fn := range checked.Model.Funcs {
		if listing.IsSource(fn.Pos.File) {
			return filepath.Dir(fn.Pos.File)
		}
	}
	return ""
}

// errNotFound marks an address that names nothing in this proof.
var errNotFound = errors.New("this proof has no such")

func notFound(what, name string) error { return fmt.Errorf("%w %s: %q", errNotFound, what, name) }

// view is one kind of page. Its name is also its path and its template.
type view struct {
	tab   string // under which it stands
	build func(s *Site, ctx context.Context, query url.Values) (title string, body any, err error)
}

var views = map[string]view{
	"overview":    {"overview", (*Site).overview},
	"movers":      {"movers", (*Site).matrixPage},
	"pair":        {"movers", (*Site).pairPage},
	"procedures":  {"procedures", (*Site).procedures},
	"obligations": {"obligations", (*Site).list},
	"obligation":  {"obligations", (*Site).obligationPage},
	"rule":        {"obligations", (*Site).lesson},
	"stepper":     {"stepper", (*Site).stepperPage},
}

// layer finds the layer that a query names, or the one to open with.
func (s *Site) layer(query url.Values, preferred ...func(*program.Layer) bool) (*program.Layer, error) {
	proof := s.proofs[query.Get("sweep")]
	if proof == nil {
		return nil, notFound("scope", query.Get("sweep"))
	}
	if name := query.Get("layer"); name != "" {
		if i := slices.IndexFunc(proof.Layers, func(l *program.Layer) bool { return l.Name == name }); i >= 0 {
			return proof.Layers[i], nil
		}
		return nil, notFound("layer", name)
	}
	for _, fits := range preferred {
		if i := slices.IndexFunc(proof.Layers, fits); i >= 0 {
			return proof.Layers[i], nil
		}
	}
	return proof.Last(), nil
}

// choice is one of a row of links, of which one is the present page.
type choice struct {
	Text    string
	To      route
	Current bool
}

// pickers is the rows of links to a view's other layers and scopes.
type pickers struct{ Layers, Scopes []choice }

func (s *Site) pickersFor(name string, l *program.Layer, sweep string) pickers {
	var p pickers
	for _, other := range s.proofs[sweep].Layers {
		p.Layers = append(p.Layers, choice{other.Name, to(name, "layer", other.Name, "sweep", sweep), other == l})
	}
	for _, other := range s.sweeps {
		p.Scopes = append(p.Scopes, choice{sweepName(other), to(name, "layer", l.Name, "sweep", other), other == sweep})
	}
	return p
}

func sweepName(sweep string) string {
	if sweep == "" {
		return "the proof’s own"
	}
	return sweep
}

// scopeOf lists the values of the types in one of the proof's scopes.
func (s *Site) scopeOf(sweep string) []report.Range {
	if i := slices.Index(s.Scopes, s.proofs[sweep]); 0 <= i && i < len(s.Report.Scopes) {
		return s.Report.Scopes[i]
	}
	return nil
}
