package chaos

import (
	"math"
	"slices"
	"sync"
	"time"
)

// never is the end of an operation whose outcome is unknown: it may take effect at any later time.
const never = math.MaxInt64

// operation is one call on one key, with its times in nanoseconds since the run began.
type operation struct {
	kind       string
	value      string
	client     int // for a CRDT, the member that was called
	start, end int64
}

func (o operation) acknowledged() bool { return o.end != never }

// precedes reports whether o was acknowledged before the other began.
func (o operation) precedes(other operation) bool { return o.end < other.start }

// history is the operations on one system, by key.
type history struct {
	began time.Time
	mu    sync.Mutex
	byKey map[string][]operation
}

func newHistory() *history { return &history{began: time.Now(), byKey: map[string][]operation{}} }

func (h *history) now() int64 { return int64(time.Since(h.began)) }

// era numbers stretches of the run. Keys change with it, so that most get their last value in the midst of faults.
func (h *history) era(length time.Duration) int64 { return h.now() / int64(length) }

// update runs and records an operation that changes a key.
func (h *history) update(key string, o operation, run func() error) {
	o.start, o.end = h.now(), never
	if run() == nil {
		o.end = h.now()
	}
	h.add(key, o)
}

func (h *history) add(key string, o operation) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.byKey[key] = append(h.byKey[key], o)
}

func (h *history) count(kinds ...string) (acknowledged, indeterminate int) {
	for _, operations := range h.byKey {
		for _, o := range only(operations, kinds...) {
			if o.acknowledged() {
				acknowledged++
			} else {
				indeterminate++
			}
		}
	}
	return acknowledged, indeterminate
}

func only(operations []operation, kinds ...string) []operation {
	return slices.DeleteFunc(slices.Clone(operations), func(o operation) bool { return !slices.Contains(kinds, o.kind) })
}
