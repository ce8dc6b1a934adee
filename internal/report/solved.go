package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/obligation"
)

// Solved is what an obligation was decided for, when a solver was asked for.
type Solved struct {
	Solver    string   `json:"solver,omitempty"` // empty if the exhaustive engine decided it
	Reason    string   `json:"reason,omitempty"` // why that did
	Unbounded []string `json:"unbounded"`        // the types of which it covers every value
	Bounded   []Range  `json:"bounded"`          // the other types that it ranges over
	Query     string   `json:"query,omitempty"`  // the file that the query was written to

	// Windowed is the bounded types whose windows the solver removes where it can.
	Windowed []string `json:"windowed,omitempty"`
	// NeedsAllValues tells that it could not also be shown with every choice kept to its window.
	NeedsAllValues bool `json:"needsAllValues,omitempty"`
	// Example tells that it asks only for some case, not about every one.
	Example bool `json:"example,omitempty"`
}

// namedInSummary is the most obligations that one line of the summary names.
const namedInSummary = 3

// solved groups the obligations that hold by what they cover.
func (p *page) solved(proof *Proof) {
	var coverages []string
	ids, labels := map[string][]string{}, map[string]string{}
	for _, o := range proof.Obligations {
		if o.Solved == nil || o.Verdict != obligation.Holds {
			continue
		}
		coverage := o.Solved.describe()
		if ids[coverage] == nil {
			coverages, labels[coverage] = append(coverages, coverage), o.Solved.label()
		}
		ids[coverage] = append(ids[coverage], o.ID)
	}
	slices.SortStableFunc(coverages, func(a, b string) int { return len(ids[b]) - len(ids[a]) })
	usual := slices.IndexFunc(coverages, func(coverage string) bool { return strings.HasPrefix(coverage, "for every") })
	for i, coverage := range coverages {
		text := fmt.Sprintf("%d shown %s", len(ids[coverage]), coverage)
		if named := ids[coverage]; i != usual && coverage != byExample {
			if len(named) > namedInSummary {
				named = append(named[:namedInSummary:namedInSummary], fmt.Sprintf("%d more", len(named)-namedInSummary))
			}
			text += ": " + listed(named)
		}
		p.fill(fmt.Sprintf("  %-*s", labelWidth-2, labels[coverage]), strings.Repeat(" ", labelWidth), strings.Fields(text))
	}
	keepsWindow := func(o *Obligation) bool { return o.Solved != nil && len(o.Solved.Windowed) > 0 }
	if proof.Verdict == obligation.Holds && usual >= 0 && slices.ContainsFunc(proof.Obligations, keepsWindow) {
		p.list("  in all", []string{"the proof holds in the scope only, as some of its obligations do"})
	}
}

const byExample = "by an example"

func (s *Solved) label() string {
	if s.Solver == "" {
		return "exhaustive"
	}
	return "by " + s.Solver
}

func (s *Solved) describe() string {
	bounded := make([]string, len(s.Bounded))
	for i, r := range s.Bounded {
		bounded[i] = r.Type
	}
	switch {
	case s.Solver == "":
		return "in the scope only, as " + s.Reason
	case s.Example:
		return byExample
	case len(s.Unbounded) == 0:
		return "in the scope only"
	case len(bounded) == 0:
		return "for every " + listed(s.Unbounded)
	default:
		return "for every " + listed(s.Unbounded) + ", with " + listed(bounded) + " in the scope"
	}
}

func listed(items []string) string {
	last := len(items) - 1
	if last == 0 {
		return items[0]
	}
	return strings.Join(items[:last], ", ") + " and " + items[last]
}
