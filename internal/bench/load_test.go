package main

import (
	"context"
	"errors"
	"sync"
	"testing"
	"time"
)

func TestSummarize(t *testing.T) {
	var latencies []time.Duration
	for ms := 200; ms > 0; ms-- {
		latencies = append(latencies, time.Duration(ms)*time.Millisecond)
	}
	want := result{perSecond: 50, p50: 100 * time.Millisecond, p99: 198 * time.Millisecond, max: 200 * time.Millisecond}
	if got := summarize(latencies, 4*time.Second); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestAFailedOrWrongCallIsNeverCounted(t *testing.T) {
	down := errors.New("down")
	if _, err := load(t.Context(), 2, time.Hour, func(context.Context, string) error { return down }); !errors.Is(err, down) {
		t.Errorf("a failing call gives %v", err)
	}
	empty := &cluster{read: func(context.Context, string) (string, error) { return "", nil }}
	if _, err := load(t.Context(), 2, time.Hour, empty.reading()); err == nil {
		t.Error("a read that finds nothing passes")
	}
}

func TestEachKeyGetsAValueOfItsOwn(t *testing.T) {
	var mu sync.Mutex
	keys, values := map[string]bool{}, map[string]bool{}
	c := &cluster{write: func(_ context.Context, key, value string) error {
		mu.Lock()
		defer mu.Unlock()
		keys[key], values[value] = true, true
		return nil
	}}
	if err := onEachKey(t.Context(), 5, 105, 7, c.writing()); err != nil || len(keys) != 100 || len(values) != 100 {
		t.Errorf("%d keys got %d values: %v", len(keys), len(values), err)
	}
}
