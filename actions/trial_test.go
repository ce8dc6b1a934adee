package actions

import (
	"errors"
	"slices"
	"strings"
	"testing"
)

type level int

type reading struct {
	at   level
	good [2]bool
}

func TestTrialTriesEveryChoice(t *testing.T) {
	trial := NewTrial([]level{1, 2, 3})
	readings, sets, clocks := map[reading]bool{}, map[string]bool{}, map[level]bool{}
	err := errors.Join(
		trial.Failure(func() { readings[Choose[reading]()] = true }),
		trial.Failure(func() { sets[describeAll([]any{Choose[Set[level]]()})] = true }),
		trial.Failure(func() { clocks[Now[level]()] = true }),
		trial.Failure(func() { Assert(slices.Equal(slices.Collect(All[level]()), []level{1, 2, 3}) && Count[reading]() == 12) }))
	if err != nil || len(readings) != 12 || !readings[reading{at: 3, good: [2]bool{false, true}}] || len(sets) != 8 || len(clocks) != 3 {
		t.Errorf("got %v, with %d readings, %d sets and %d times", err, len(readings), len(sets), len(clocks))
	}
}

func TestTrialTellsTheWaysToStopApart(t *testing.T) {
	trial := NewTrial([]level{1, 2, 3})
	last := func() bool { return Choose[level]() == 3 }
	for name, c := range map[string]struct {
		call          func()
		admits, waits bool
		failure       string
	}{
		"ends":            {func() { Assume(last()) }, true, false, ""},
		"waits":           {func() { Assume(false) }, true, true, ""},
		"fails":           {func() { Assert(!last()) }, false, false, "the Assert at trial_test.go:"},
		"always fails":    {func() { Assert(false) }, false, false, "the Assert at trial_test.go:"},
		"panics":          {func() { Seq[level]{}.At(0) }, false, true, "panic: runtime error"},
		"is not required": {func() { Requires(false); Assert(false) }, false, false, ""},
	} {
		failure := trial.Failure(c.call)
		if trial.Admits(c.call) != c.admits || trial.Waits(c.call) != c.waits || (failure == nil) != (c.failure == "") ||
			failure != nil && !strings.HasPrefix(failure.Error(), c.failure) {
			t.Errorf("%s: Admits is %v, Waits %v and Failure %v", name, trial.Admits(c.call), trial.Waits(c.call), failure)
		}
	}
}

func TestMatchGoesOneWay(t *testing.T) {
	trial := NewTrial([]level{1, 2})
	one := func() []any { return []any{level(1), map[level]Set[level]{}} }
	either := func() []any { return []any{Choose[level](), map[level]Set[level]{1: SetOf[level]()}} }
	if err := trial.Match(one, either); err != nil {
		t.Error(err)
	}
	if err := trial.Match(either, one); err == nil || !strings.Contains(err.Error(), "2, []") {
		t.Errorf("got %v", err)
	}
}

func TestTrialPanicsForATypeWithNoValuesAndThenEnds(t *testing.T) {
	defer func() {
		if err, _ := recover().(error); err == nil || !strings.Contains(err.Error(), "give NewTrial the values of actions.level") || underWay() != nil {
			t.Errorf("got %v", err)
		}
	}()
	t.Error("it returned", NewTrial().Failure(func() { Choose[level]() }))
}
