package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

const (
	keyCount  = 1000
	valueSize = 64
)

// operation is one call on a key. Each write has a value that no other has had.
type operation func(ctx context.Context, key string) error

func keyName(i int) string { return fmt.Sprintf("key-%07d", i) }

func (c *cluster) writing() operation {
	var count atomic.Int64
	return func(ctx context.Context, key string) error {
		return c.write(ctx, key, fmt.Sprintf("%0*d", valueSize, count.Add(1)))
	}
}

func (c *cluster) reading() operation {
	return func(ctx context.Context, key string) error {
		value, err := c.read(ctx, key)
		if err == nil && len(value) != valueSize {
			err = fmt.Errorf("%s reads as %q", key, value)
		}
		return err
	}
}

// onEachKey runs an operation once on each of the keys from first up to end.
func onEachKey(ctx context.Context, first, end, clients int, op operation) error {
	group, ctx := errgroup.WithContext(ctx)
	for client := range clients {
		group.Go(func() error {
			for i := first + client; i < end; i += clients {
				if err := op(ctx, keyName(i)); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return group.Wait()
}

// result is how a load went.
type result struct {
	perSecond     float64
	p50, p99, max time.Duration
}

// load has each client make one call after another on random keys. Any error ends it.
func load(ctx context.Context, clients int, duration time.Duration, op operation) (result, error) {
	keys := make([]string, keyCount)
	for i := range keys {
		keys[i] = keyName(i)
	}
	ctx, cancel := context.WithTimeout(ctx, duration+30*time.Second)
	defer cancel()
	group, ctx := errgroup.WithContext(ctx)
	var mu sync.Mutex
	var all []time.Duration
	start := time.Now()
	for client := range clients {
		group.Go(func() error {
			// A context of its own, so that the clients do not contend for one.
			ctx, cancel := context.WithCancel(ctx)
			defer cancel()
			var latencies []time.Duration
			random := rand.New(rand.NewPCG(uint64(client), 0))
			for began := time.Now(); began.Sub(start) < duration; {
				if err := op(ctx, keys[random.IntN(keyCount)]); err != nil {
					return err
				}
				ended := time.Now()
				latencies, began = append(latencies, ended.Sub(began)), ended
			}
			mu.Lock()
			defer mu.Unlock()
			all = append(all, latencies...)
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return result{}, err
	}
	return summarize(all, time.Since(start)), nil
}

func summarize(latencies []time.Duration, elapsed time.Duration) result {
	n := len(latencies)
	if n == 0 {
		return result{}
	}
	slices.Sort(latencies)
	return result{perSecond: float64(n) / elapsed.Seconds(), p50: latencies[(n-1)/2], p99: latencies[(99*n+99)/100-1], max: latencies[n-1]}
}
