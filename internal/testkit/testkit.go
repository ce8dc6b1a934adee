// Package testkit is what the tests of several packages share.
package testkit

import (
	"os"
	"os/exec"
	"testing"
)

// Need returns the path of the first of these programs that is installed. Without any the test is skipped, or under CI fails.
func Need(t testing.TB, programs ...string) string {
	t.Helper()
	for _, program := range programs {
		if path, err := exec.LookPath(program); err == nil {
			return path
		}
	}
	if os.Getenv("CI") != "" {
		t.Fatalf("%s is not installed, and CI needs it", programs[0])
	}
	t.Skipf("%s is not installed", programs[0])
	return ""
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
