package actions_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/movercheck/movercheck/actions"
)

func TestDeclaredValues(t *testing.T) {
	type letter string
	given := []letter{"b", "a"}
	actions.SetValues(given...)
	given[0] = "changed"
	all := slices.Collect(actions.All[letter]())
	if !slices.Equal(all, []letter{"b", "a"}) || actions.Count[letter]() != 2 {
		t.Errorf("the values are %v", all)
	}
	var chosen actions.Set[letter]
	for range 100 {
		chosen.Add(actions.Choose[letter]())
	}
	if chosen.Len() != 2 || !chosen.Has("a") || !chosen.Has("b") {
		t.Errorf("Choose gives %v", chosen)
	}
}

func TestUndeclaredValues(t *testing.T) {
	if got := slices.Collect(actions.All[bool]()); !slices.Equal(got, []bool{false, true}) {
		t.Errorf("the bools are %v", got)
	}
	type unknown int
	if cause := fmt.Sprint(panicOf(func() { actions.Choose[unknown]() })); !strings.Contains(cause, "SetValues[actions_test.unknown]") {
		t.Errorf("Choose ends with %s", cause)
	}
}

func TestFreshNeverRepeats(t *testing.T) {
	seen := map[int]bool{0: true}
	for range math.MaxUint8 + 1 {
		id := actions.Fresh[int]()
		if seen[id] {
			t.Fatalf("%d is not fresh", id)
		}
		seen[id] = true
	}
	// All types draw on one counter, which is now past the end of a byte.
	if cause := fmt.Sprint(panicOf(func() { actions.Fresh[uint8]() })); !strings.Contains(cause, "run out") {
		t.Errorf("Fresh ends with %s", cause)
	}
}

func TestNow(t *testing.T) {
	if now := time.Unix(0, actions.Now[int64]()); time.Since(now).Abs() > time.Hour {
		t.Errorf("it is %v", now)
	}
}
