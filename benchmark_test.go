package movercheck_test

import (
	"testing"

	"github.com/movercheck/movercheck"
)

func benchmark(b *testing.B, proof string, options movercheck.Options) {
	for b.Loop() {
		if report, err := movercheck.Check(b.Context(), options, "proofs/"+proof+".yaml"); err != nil || !report.Passed() {
			b.Fatal(err, report)
		}
	}
}

func BenchmarkABD(b *testing.B) { benchmark(b, "abd", movercheck.Options{}) }

func BenchmarkABDWithFourReplicas(b *testing.B) {
	benchmark(b, "abd", movercheck.Options{Scope: []string{"Replica=4"}})
}

func BenchmarkABDUnreduced(b *testing.B) { benchmark(b, "abd", movercheck.Options{NoReduce: true}) }

func BenchmarkSystems(b *testing.B) {
	for _, name := range []string{"counter", "lww", "orset", "chord"} {
		b.Run(name, func(b *testing.B) { benchmark(b, name, movercheck.Options{}) })
	}
}
