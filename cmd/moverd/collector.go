package main

import (
	"os"
	"runtime/debug"
)

// relaxCollector trades memory for throughput unless the operator has chosen otherwise.
// The Go heap is small, since Pebble keeps its own, and by default it is collected many times a second.
func relaxCollector() {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetGCPercent(400)
	}
}
