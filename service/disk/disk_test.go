package disk

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/movercheck/movercheck/service"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func mustOpen(t testing.TB, files vfs.FS, dir string) *Storage {
	t.Helper()
	s, err := open(files, dir)
	check(t, err)
	t.Cleanup(func() { check(t, s.Close()) })
	return s
}

func set(key, value string) service.Change {
	return service.Change{Key: []byte(key), Value: []byte(value)}
}

func get(t *testing.T, s *Storage, key string) string {
	t.Helper()
	value, err := s.Get([]byte(key))
	check(t, err)
	if value == nil {
		return "none"
	}
	return string(value)
}

func TestGetScanCommit(t *testing.T) {
	s := mustOpen(t, vfs.NewMem(), "data")
	check(t, s.Commit(nil))
	check(t, s.Commit([]service.Change{set("d", "4"), set("a", "0"), set("c", "3"), set("b", "2"), set("a", "1")}))
	check(t, s.Commit([]service.Change{{Key: []byte("c")}}))
	if s.Commit([]service.Change{set("a", "9"), set("b", "")}) == nil {
		t.Error("committed an empty value")
	}
	if got := get(t, s, "a") + " " + get(t, s, "c"); got != "1 none" {
		t.Errorf("got %s", got)
	}
	for _, test := range []struct{ from, to, stop, want string }{
		{"", "z", "", "a1 b2 d4"}, {"b", "d", "", "b2"}, {"a", "z", "b", "a1 b2"},
		{"b", "b", "", ""}, {"d", "a", "", ""}, {"a", "", "", ""},
	} {
		var got []string
		check(t, s.Scan([]byte(test.from), []byte(test.to), func(key, value []byte) bool {
			got = append(got, string(key)+string(value))
			return string(key) != test.stop
		}))
		if strings.Join(got, " ") != test.want {
			t.Errorf("%+v: got %q", test, got)
		}
	}
}

func TestCloseDuringScan(t *testing.T) {
	s := mustOpen(t, vfs.NewMem(), "data")
	check(t, s.Commit([]service.Change{set("a", "1"), set("b", "2")}))
	closed := make(chan error, 2)
	check(t, s.Scan(nil, []byte("z"), func(key, _ []byte) bool {
		go func() { closed <- s.Close() }()
		for {
			if _, err := s.Get(key); err != nil {
				return true
			}
		}
	}))
	check(t, errors.Join(<-closed, <-closed))
	_, err := s.Get([]byte("a"))
	for _, err := range []error{err, s.Commit(nil), s.Scan(nil, []byte("z"), nil)} {
		if !errors.Is(err, errClosed) {
			t.Errorf("after Close: got %v", err)
		}
	}
}

// Each round crashes while a commit is under way, and keeps none or some of what was not synced.
func TestCommitsSurviveCrashes(t *testing.T) {
	const dir = "/new/nested/data"
	files, random := vfs.NewCrashableMem(), rand.New(rand.NewPCG(1, 2))
	commit := func(s *Storage, n int) error {
		return s.Commit([]service.Change{set("a", fmt.Sprint(n)), set("pad", strings.Repeat("x", 20000)), set("z", fmt.Sprint(n))})
	}
	s, n := mustOpen(t, files, dir), 0
	for round := range 12 {
		for range 1 + random.IntN(5) {
			n++
			check(t, commit(s, n))
		}
		var racing sync.WaitGroup
		racing.Go(func() { _ = commit(s, n+1) })
		files = files.CrashClone(vfs.CrashCloneCfg{UnsyncedDataPercent: round % 2 * 50, RNG: random})
		racing.Wait()
		check(t, s.Close())
		s = mustOpen(t, files, dir)
		a, z := get(t, s, "a"), get(t, s, "z")
		if got, _ := strconv.Atoi(a); a != z || got != n && got != n+1 {
			t.Fatalf("round %d: commit %d returned, but a=%s and z=%s", round, n, a, z)
		}
		n++
	}
}

func BenchmarkCommit(b *testing.B) {
	s, changes := mustOpen(b, vfs.Default, b.TempDir()), make([]service.Change, 64)
	for i := range changes {
		changes[i] = set(fmt.Sprint(i), strings.Repeat("x", 64))
	}
	for b.Loop() {
		check(b, s.Commit(changes))
	}
}
