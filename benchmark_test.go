package movercheck_test

import (
	"testing"

	"github.com/movercheck/movercheck"
)

func benchmark(b *testing.B, options movercheck.Options) {
	for b.Loop() {
		if report, err := movercheck.Check(b.Context(), options, "proofs/abd.yaml"); err != nil || !report.Passed() {
			b.Fatal(err, report)
		}
	}
}

func BenchmarkABD(b *testing.B) { benchmark(b, movercheck.Options{}) }

func BenchmarkABDWithFourReplicas(b *testing.B) {
	benchmark(b, movercheck.Options{Scope: []string{"Replica=4"}})
}

func BenchmarkABDUnreduced(b *testing.B) { benchmark(b, movercheck.Options{NoReduce: true}) }
