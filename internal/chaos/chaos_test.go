package chaos

import (
	"context"
	"flag"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"
)

var (
	seed    = flag.Uint64("chaos.seed", 1, "decides the faults and each client's choices, though not their timing")
	rounds  = flag.Int("chaos.rounds", 1, "how many times to go through all the faults; each takes about 12 s")
	overlay = flag.String("chaos.overlay", "", "an overlay file for building moverd")
)

const (
	callTimeout = 500 * time.Millisecond
	patience    = time.Minute // for what must happen once the faults are over
	root        = "../.."
)

func TestChaos(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds and runs real processes")
	}
	binary := filepath.Join(t.TempDir(), "moverd")
	runGo(t, "build", "-overlay="+*overlay, "-o", binary, "./cmd/moverd")
	c := startCluster(t, binary)
	n := &nemesis{cluster: c, random: rand.New(rand.NewPCG(*seed, 0)), done: map[string]int{}}
	registers, crdts, lookups := newRegisters(c), newCRDTs(c), &lookups{cluster: c}

	stop := startWorkers(t, slices.Concat(registers.workers(), crdts.workers(), lookups.workers()))
	for range *rounds {
		n.round()
	}
	c.kill(0, 1, 2) // under load, so that what was acknowledged last has had no time to settle
	stop()
	c.start(0, 1, 2)

	t.Logf("seed %d; faults: %v, and a kill of all", *seed, n.done)
	requireActivity(t, n, registers, crdts, lookups)
	registers.check()
	crdts.check()
	lookups.check()
}

// requireActivity keeps the test from passing by doing nothing. The floors are low enough for a slow machine.
func requireActivity(t *testing.T, n *nemesis, r *registers, c *crdts, l *lookups) {
	atLeast := func(floor, count int, what string) {
		t.Logf("%7d %s", count, what)
		if count < floor**rounds || *rounds < 1 {
			t.Errorf("too few %s: a round needs %d", what, floor)
		}
	}
	reads, _ := r.history.count("read")
	writes, openWrites := r.history.count("write")
	counts, openCounts := c.counters.count("increment", "decrement")
	assigns, openAssigns := c.lww.count("write")
	changes, openChanges := c.sets.count("add", "remove")
	present, absent := c.decidedElements()
	atLeast(200, reads, "register reads")
	atLeast(200, writes, "acknowledged register writes")
	atLeast(1, openWrites, "indeterminate register writes")
	atLeast(50, counts, "acknowledged counter updates")
	atLeast(50, assigns, "acknowledged LWW writes")
	atLeast(50, changes, "acknowledged set updates")
	atLeast(0, openCounts+openAssigns+openChanges, "indeterminate CRDT updates")
	atLeast(5, present, "elements that must be present")
	atLeast(1, absent, "added elements that must be absent")
	atLeast(5, int(l.answered.Load()), "Chord lookups")
	atLeast(50, int(r.duplicates.Load()), "duplicates delivered")
	atLeast(5, n.cuts, "connections cut")
	atLeast(4, n.starts-members, "restarts after kill -9")
}

// worker makes one call as a client.
type worker func(*rand.Rand)

func startWorkers(t *testing.T, workers []worker) (stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	for i, work := range workers {
		random := rand.New(rand.NewPCG(*seed, uint64(i+1)))
		running.Go(func() {
			for ctx.Err() == nil {
				work(random)
				time.Sleep(time.Duration(random.IntN(6000)) * time.Microsecond)
			}
		})
	}
	stop = func() {
		cancel()
		running.Wait()
	}
	t.Cleanup(stop)
	return stop
}

func eventually(t *testing.T, try func() error) {
	t.Helper()
	deadline := time.Now().Add(patience)
	for err := try(); err != nil; err = try() {
		if time.Now().After(deadline) {
			t.Fatal(err)
		}
		time.Sleep(10 * time.Millisecond)
	}
}

func runGo(t *testing.T, args ...string) {
	t.Helper()
	command := exec.CommandContext(t.Context(), "go", args...)
	command.Dir = root
	if output, err := command.CombinedOutput(); err != nil {
		t.Fatalf("go %q: %v\n%s", args, err, output)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
