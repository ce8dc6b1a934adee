package site

import (
	"fmt"
	"net/url"
	"strconv"
	"strings"

	"github.com/movercheck/movercheck/internal/report"
)

// route is the address of a view, such as movers?layer=protocol. One view has one route.
type route string

// to makes a route from pairs of keys and values. It leaves out a value that is "" or 0.
func to(name string, pairs ...any) route {
	query := url.Values{}
	for i := 0; i < len(pairs); i += 2 {
		if value := pairs[i+1]; value != "" && value != 0 {
			query.Set(fmt.Sprint(pairs[i]), fmt.Sprint(value))
		}
	}
	if len(query) == 0 {
		return route(name)
	}
	return route(name + "?" + strings.ReplaceAll(query.Encode(), "%2F", "/"))
}

func toObligation(o *report.Obligation) route { return to("obligation", "id", o.ID) }

func (r route) split() (name string, query url.Values) {
	name, rest, _ := strings.Cut(string(r), "?")
	query, _ = url.ParseQuery(rest) // to has encoded it
	return name, query
}

// number reads a page's number or the like, and keeps it from 0 up to last.
func number(query url.Values, key string, last int) int {
	n, _ := strconv.Atoi(query.Get(key))
	return max(min(n, last), 0)
}
