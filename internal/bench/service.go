package main

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"time"
)

const manyClients = 64

// busy is a system's results with many clients.
type busy struct{ read, write result }

func compareServices(ctx context.Context, s settings) error {
	if _, err := exec.LookPath("etcd"); err != nil {
		return errors.New("etcd is not on PATH; on Debian, install etcd-server")
	}
	if s.duration <= 0 {
		return errors.New("--duration must be positive")
	}
	fmt.Printf("%d members, fsync on, %d keys, %d-byte values, %v for each load\n", members, keyCount, valueSize, s.duration)
	fmt.Printf("%-7s %-22s %7s %9s %9s %9s %9s\n", "system", "load", "clients", "calls/s", "p50 ms", "p99 ms", "max ms")
	var ours, theirs busy
	err := withCluster(ctx, s, "moverd", startMoverd, func(c *cluster) (err error) {
		if ours, err = c.measure(ctx, s); err != nil {
			return err
		}
		// The longest call shows whether the others notice.
		defer time.AfterFunc(s.duration/2, func() { _ = c.processes[0].Process.Kill() }).Stop()
		_, err = c.report(ctx, s, "write, one member dies", manyClients, c.writing())
		return err
	})
	if err != nil {
		return err
	}
	err = withCluster(ctx, s, "etcd", startEtcd, func(c *cluster) (err error) {
		theirs, err = c.measure(ctx, s)
		return err
	})
	if err != nil {
		return err
	}
	reads, writes := ours.read.perSecond/theirs.read.perSecond, ours.write.perSecond/theirs.write.perSecond
	fmt.Printf("at %d clients moverd has %.2f times etcd's reads with %.2f times its p99, and %.2f times its writes with %.2f times its p99\n",
		manyClients, reads, ours.read.p99.Seconds()/theirs.read.p99.Seconds(), writes, ours.write.p99.Seconds()/theirs.write.p99.Seconds())
	fmt.Printf("ratio %.2f\n", min(reads, writes))
	return nil
}

func (c *cluster) measure(ctx context.Context, s settings) (last busy, err error) {
	write := c.writing()
	if err := onEachKey(ctx, 0, keyCount, manyClients, write); err != nil {
		return last, err
	}
	for _, clients := range []int{1, manyClients} {
		if last.write, err = c.report(ctx, s, "write", clients, write); err != nil {
			return last, err
		}
		if last.read, err = c.report(ctx, s, "read", clients, c.reading()); err != nil {
			return last, err
		}
	}
	return last, nil
}

func (c *cluster) report(ctx context.Context, s settings, name string, clients int, op operation) (result, error) {
	r, err := load(ctx, clients, s.duration, op)
	if err != nil {
		return r, fmt.Errorf("%s, %s: %w", c.name, name, err)
	}
	fmt.Printf("%-7s %-22s %7d %9.0f %9.2f %9.2f %9.1f\n", c.name, name, clients, r.perSecond, 1e3*r.p50.Seconds(), 1e3*r.p99.Seconds(), 1e3*r.max.Seconds())
	return r, nil
}
