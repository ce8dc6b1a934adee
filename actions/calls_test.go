package actions_test

import (
	"maps"
	"slices"
	"testing"

	"github.com/movercheck/movercheck/actions"
)

type replica int

func TestQuorum(t *testing.T) {
	actions.SetValues[replica](0, 1, 2)
	var reached []replica
	arm := func(r replica) { reached = append(reached, r) }
	for _, need := range []int{0, 4} {
		if !panicsWith(actions.ErrGate, func() { actions.Quorum(need, arm) }) {
			t.Errorf("%d of 3 is a quorum", need)
		}
	}
	actions.Quorum(2, arm)
	if !slices.Equal(reached, []replica{0, 1, 2}) {
		t.Errorf("the arms ran on %v", reached)
	}
}

func TestReplies(t *testing.T) {
	actions.SetValues[replica](0, 1, 2)
	calls := 0
	replies := actions.Replies(2, func(r replica) int { calls++; return 10 + int(r) })
	if got := maps.Collect(replies); calls != 3 || !maps.Equal(got, map[replica]int{0: 10, 1: 11}) {
		t.Errorf("%d calls give the replies %v", calls, got)
	}
	laps := 0
	replies(func(replica, int) bool { laps++; return false })
	if laps != 1 {
		t.Errorf("a loop that breaks at once takes %d replies", laps)
	}
}

func TestEveryArmRunsOnce(t *testing.T) {
	var runs [3]int
	actions.Parallel(func() { runs[0]++ }, func() { runs[1]++ })
	actions.Yield()
	actions.Async(func() { runs[2]++ })
	if runs != [3]int{1, 1, 1} {
		t.Errorf("the arms ran %v times", runs)
	}
}
