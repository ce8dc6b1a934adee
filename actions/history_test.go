package actions_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/movercheck/movercheck/actions"
)

func TestPlainGoHasNoHistory(t *testing.T) {
	for name, run := range map[string]func(){
		"Seen":   func() { actions.Seen[int](t.Name) },
		"Before": func() { actions.Op{}.Before(actions.Op{}) },
	} {
		if cause := panicOf(run); !strings.Contains(fmt.Sprint(cause), "only the checker can run a promise") {
			t.Errorf("%s panics with %v", name, cause)
		}
	}
}
