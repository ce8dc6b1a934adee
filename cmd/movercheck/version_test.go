package main

import (
	"runtime/debug"
	"testing"
)

func TestVersionPrefersTheRelease(t *testing.T) {
	stamped := func(version string) *debug.BuildInfo { return &debug.BuildInfo{Main: debug.Module{Version: version}} }
	for want, got := range map[string]string{
		"v2.0.0": versionOf("v2.0.0", stamped("v1.0.0")),
		"v1.0.0": versionOf("", stamped("v1.0.0")),
		"devel":  versionOf("", stamped("(devel)")),
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
