package main

import (
	"context"
	"fmt"
	"os"
	"strings"
)

// measureMemory writes and reads ever more keys, and prints the largest peak among the members.
func measureMemory(ctx context.Context, s settings) error {
	const step, steps = 250_000, 8
	return withCluster(ctx, s, "moverd", startMoverd, func(c *cluster) error {
		for keys := step; keys <= step*steps; keys += step {
			for _, op := range []operation{c.writing(), c.reading()} {
				if err := onEachKey(ctx, keys-step, keys, manyClients, op); err != nil {
					return err
				}
			}
			most := 0
			for _, process := range c.processes {
				peak, err := peakKiB(process.Process.Pid)
				if err != nil {
					return err
				}
				most = max(most, peak)
			}
			fmt.Printf("%9d keys: a member has used at most %d MiB\n", keys, most>>10)
		}
		return nil
	})
}

// peakKiB is the most memory that a process has had resident. It needs Linux.
func peakKiB(pid int) (peak int, err error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	if err == nil {
		_, rest, _ := strings.Cut(string(status), "VmHWM:")
		_, err = fmt.Sscan(rest, &peak)
	}
	return peak, err
}
