package main

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/obligation"
)

func checkRing(t testing.TB, actions int) *check.Checked {
	t.Helper()
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	proof, err := writeRing(t.TempDir(), root, actions)
	if err != nil {
		t.Fatal(err)
	}
	all, err := check.Inspect(t.Context(), []string{proof}, check.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if verdict := all[0].Report.Verdict; verdict != obligation.Holds {
		t.Fatalf("the ring of %d actions is %s", actions, verdict)
	}
	return all[0]
}

// sizesOf adds up what the engine was given, and what it did.
func sizesOf(c *check.Checked) map[string]int64 {
	sizes := map[string]int64{}
	for _, item := range c.Items {
		sizes["obligations"]++
		if sizes["cases"] += item.Entry.Cases; item.Local != nil {
			sizes["fields"] += int64(len(item.Local.Fields))
			sizes["premises"] += int64(len(item.Local.Premises))
		}
	}
	return sizes
}

func TestMoverCheckingGrowsWithConflictingPairs(t *testing.T) {
	small, large := checkRing(t, 20), checkRing(t, 200)
	if few, many := conflicts(small.Report), conflicts(large.Report); few != 3*20 || many != 3*200 {
		t.Errorf("%d and %d pairs have an obligation, want three for each action", few, many)
	}
	after := sizesOf(large)
	for name, before := range sizesOf(small) {
		if after[name] > 11*before {
			t.Errorf("ten times the conflicts make %d %s into %d", before, name, after[name])
		}
	}
}

func BenchmarkRing(b *testing.B) {
	for _, actions := range []int{20, 200, 800} {
		b.Run(fmt.Sprint(actions), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				checkRing(b, actions)
			}
		})
	}
}
