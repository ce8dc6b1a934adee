// Package servicetest is what the tests of the generated services share.
package servicetest

import (
	"fmt"
	"testing"
	"time"

	"github.com/movercheck/movercheck/service"
)

// Must ends the test at an error.
func Must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Alike compares values of the code's types with those of the model's, which print the same.
func Alike(t *testing.T, what string, code, model any) {
	t.Helper()
	if got, want := fmt.Sprintf("%+v", code), fmt.Sprintf("%+v", model); got != want {
		t.Fatalf("%s: the code has %s, and the model %s", what, got, want)
	}
}

// StartThree runs three replicas of a replicated type in memory, until the test ends.
func StartThree[S any](t *testing.T, host func(*service.Node) (S, error)) (replicas []S) {
	t.Helper()
	cluster, err := service.StartInMemory(t.Context(), 3, func(node *service.Node) error {
		replica, err := host(node)
		replicas = append(replicas, replica)
		return err
	})
	Must(t, err)
	t.Cleanup(func() { Must(t, cluster.Close()) })
	return replicas
}

// Await asks each replica until it gives an answer. Only the test binary's time limit ends that.
func Await[S any, T comparable](t *testing.T, replicas []S, want T, query func(S) (T, error)) {
	t.Helper()
	for _, replica := range replicas {
		for got, err := query(replica); got != want || err != nil; got, err = query(replica) {
			Must(t, err)
			time.Sleep(time.Millisecond)
		}
	}
}

// InStep runs what needs ids or a clock.
func InStep(t *testing.T, run func(*service.Step) error) {
	t.Helper()
	Must(t, service.NewAtomic(0, func(int) int { return 0 }).Do(t.Context(), func(_ *int, step *service.Step) error { return run(step) }))
}
