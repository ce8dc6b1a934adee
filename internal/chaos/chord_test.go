package chaos

import (
	"fmt"
	"math/rand/v2"
	"sync/atomic"
)

// The ring that the members are started with, and each id's predecessor on it.
var (
	ring         = []int{0, 2, 3, 7}
	predecessors = []string{"7", "0", "0", "2", "3", "3", "3", "3"}
)

// lookups is the load on Chord. A lookup may fail under faults, but may never be wrong.
type lookups struct {
	*cluster
	answered atomic.Int64
}

func (l *lookups) workers() []worker {
	return []worker{func(random *rand.Rand) {
		_ = l.lookUp(random.IntN(members), ring[random.IntN(len(ring))], random.IntN(len(predecessors)))
	}}
}

func (l *lookups) lookUp(member, from, id int) error {
	answer, err := l.call(member, "GET", fmt.Sprintf("/v1/chord/%d?from=%d", id, from), "")
	if err != nil {
		return err
	}
	l.answered.Add(1)
	if answer != predecessors[id] {
		l.t.Errorf("node %d says that %s precedes %d, and it is %s", from, answer, id, predecessors[id])
	}
	return nil
}

func (l *lookups) check() {
	for _, from := range ring {
		for id := range predecessors {
			eventually(l.t, func() error { return l.lookUp(id%members, from, id) })
		}
	}
}
