package site

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/explore/diagram"
)

// arrows lists a sequence diagram's arrows by the names of their lanes.
func arrows(s *sequence) string {
	name := func(x string) string {
		return s.Lanes[slices.IndexFunc(s.Lanes, func(lane diagram.Lane) bool { return lane.X == x })].Name
	}
	var texts []string
	for _, row := range s.Rows {
		if row.From != "" {
			texts = append(texts, fmt.Sprintf("%s -%s> %s", name(row.From), row.Label, name(row.X)))
		}
	}
	return strings.Join(texts, ", ")
}

func TestCallsAndMessagesAreArrows(t *testing.T) {
	for _, test := range []struct{ proof, id, want string }{
		{"abd-no-write-back", "unreduced/linearizability/Read/Write", "client 1 -Update> replica 1, client 0 -Query> replica 1"},
		{"orset-fifo", "runs/convergence/Lookup", "replica 0 -Insert> replica 1, replica 1 -Erase> replica 2, replica 0 -Insert> replica 2"},
		{"lww-time-alone", "runs/convergence/Get", "replica 0 -> replica 1, replica 1 -> replica 0"},
	} {
		v := visit(t, "../../../proofs/pitfalls/"+test.proof+".yaml", check.Options{})
		if got := arrows(v.outline(v.items[test.id]).Run.Sequence); !strings.Contains(got, test.want) {
			t.Errorf("%s has the arrows %s, want among them %s", test.proof, got, test.want)
		}
	}
}
