package site

import (
	"context"
	"net/url"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/report"
)

const listLength = 200

// list is one page of the obligations that a query asks for, the failures first.
type list struct {
	Layer, Rule, Sweep, Filter string
	Total                      int
	Obligations                []*report.Obligation
	Resting                    bool // some of them pass, but rest on one that does not
	Previous, Next             route
}

func (s *Site) list(_ context.Context, query url.Values) (string, any, error) {
	l := &list{Layer: query.Get("layer"), Rule: query.Get("rule"), Sweep: query.Get("sweep"), Filter: query.Get("q")}
	words := strings.Fields(strings.ToLower(l.Filter))
	found := byUrgency(s.where(func(o *report.Obligation) bool {
		lacks := func(word string) bool {
			return !strings.Contains(strings.ToLower(o.ID+" "+o.Claim+" "+string(o.Verdict)), word)
		}
		return (l.Layer == "" || o.Layer == l.Layer) && (l.Rule == "" || o.Rule == l.Rule) && (l.Sweep == "" || o.Sweep == l.Sweep) &&
			!slices.ContainsFunc(words, lacks)
	}))
	last := (len(found) - 1) / listLength
	page := number(query, "page", last)
	l.Total, l.Obligations = len(found), found[page*listLength:min(len(found), (page+1)*listLength)]
	l.Resting = slices.ContainsFunc(l.Obligations, func(o *report.Obligation) bool { return standingOf(o).Rests })
	other := func(page int) route {
		return to("obligations", "layer", l.Layer, "rule", l.Rule, "sweep", l.Sweep, "q", l.Filter, "page", page)
	}
	if page > 0 {
		l.Previous = other(page - 1)
	}
	if page < last {
		l.Next = other(page + 1)
	}
	return "Obligations", l, nil
}
