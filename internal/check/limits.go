package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"runtime/metrics"
	"strconv"
	"strings"
	"time"

	"github.com/movercheck/movercheck/internal/cache"
	"github.com/movercheck/movercheck/internal/smt"
)

// DefaultTimeout is how long one proof may take unless the options say otherwise.
const DefaultTimeout = 2 * time.Minute

const mostMemoryByDefault = 2 << 30

var errInterrupted = errors.New("the check was interrupted")

// DefaultMemory is 2 GiB, or half of what the machine or its container has if that is less.
func DefaultMemory() int64 {
	memory := int64(mostMemoryByDefault)
	for path, field := range map[string]struct{ index, unit int64 }{
		"/sys/fs/cgroup/memory.max":                   {0, 1},
		"/sys/fs/cgroup/memory/memory.limit_in_bytes": {0, 1},
		"/proc/meminfo":                               {1, 1 << 10}, // it opens with "MemTotal: N kB"
	} {
		text, _ := os.ReadFile(path)
		if words := strings.Fields(string(text)); int64(len(words)) > field.index {
			if limit, err := strconv.ParseInt(words[field.index], 10, 64); err == nil && limit > 0 {
				memory = min(memory, limit*field.unit/2)
			}
		}
	}
	return memory
}

func (o Options) withDefaults() Options {
	o.Timeout = cmp.Or(o.Timeout, DefaultTimeout)
	o.Cores = cmp.Or(o.Cores, runtime.GOMAXPROCS(0))
	if o.Memory == 0 {
		o.Memory = DefaultMemory()
	}
	o.Engine = cmp.Or(o.Engine, Engines[0])
	if solver, err := smt.Find(o.SMT.Solver); o.Engine == smtEngine && err == nil {
		o.SMT.Solver = solver.Name // other machines may have another first on their PATH
	}
	if key, kept := o.engineKey(); kept {
		o.store, o.storeKey = cache.Open(o.Cache), key
	}
	return o
}

// limit returns a context that ends with the parent, the time or the memory,
// and whose cause says which. The engine counts its own memory; this is for the rest.
func (o Options) limit(parent context.Context, spent time.Duration) (context.Context, func()) {
	ctx, cancel := context.WithCancelCause(context.WithoutCancel(parent))
	if parent.Err() != nil {
		cancel(errInterrupted)
	}
	go func() {
		deadline, poll := time.After(o.Timeout-spent), time.Tick(50*time.Millisecond)
		before := liveHeap()
		for ctx.Err() == nil {
			select {
			case <-ctx.Done():
			case <-parent.Done():
				cancel(errInterrupted)
			case <-deadline:
				cancel(fmt.Errorf("the time limit of %v ran out", o.Timeout))
			case <-poll:
				if liveHeap()-before > o.Memory {
					cancel(fmt.Errorf("it needs more than the %d MiB of memory allowed", o.Memory>>20))
				}
			}
		}
	}()
	return ctx, func() { cancel(nil) }
}

func liveHeap() int64 {
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}

// grace is how long work may take to notice that its context has ended.
const grace = 500 * time.Millisecond

// abandonable runs work, and stops waiting for it soon after ctx ends. The
// reference evaluator has no budget of its own, and a huge scope can keep it for hours.
func abandonable[T any](ctx context.Context, work func() (T, error)) (T, error) {
	type outcome struct {
		value T
		err   error
	}
	done := make(chan outcome, 1)
	go func() {
		var o outcome
		defer func() { done <- o }()
		defer recoverInto(&o.err)
		o.value, o.err = work()
	}()
	select {
	case o := <-done:
		return o.value, o.err
	case <-ctx.Done():
	}
	select {
	case o := <-done:
		return o.value, o.err
	case <-time.After(grace):
		var none T
		return none, context.Cause(ctx)
	}
}
