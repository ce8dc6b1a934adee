package queue

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/movercheck/movercheck/internal/testkit"
)

func connect(t *testing.T, address string) *Queue {
	t.Helper()
	q, err := Connect(t.Context(), Config{URL: address})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(q.Close)
	return q
}

// serve runs a worker until the test ends or stop is called.
func serve(t *testing.T, address string, slots int, handle Handler) (stop func()) {
	q := connect(t, address)
	ctx, cancel := context.WithCancel(t.Context())
	var serving sync.WaitGroup
	serving.Go(func() {
		if err := q.Serve(ctx, slots, handle); err != nil && ctx.Err() == nil {
			t.Error(err)
		}
	})
	stop = func() { cancel(); serving.Wait() }
	t.Cleanup(stop)
	return stop
}

func shout(_ context.Context, _ string, job []byte) ([]byte, error) {
	return []byte(strings.ToUpper(string(job))), nil
}

// hold keeps each job until it is called off, and tells of both moments.
func hold(events chan<- string) Handler {
	return func(ctx context.Context, _ string, _ []byte) ([]byte, error) {
		events <- "began"
		<-ctx.Done()
		events <- "called off"
		return []byte("unfinished"), nil
	}
}

// submit returns a function that waits for the results, sorted.
func submit(ctx context.Context, q *Queue, jobs ...string) func() string {
	finished := make(chan string, 1)
	go func() {
		var all [][]byte
		var results []string
		for _, job := range jobs {
			all = append(all, []byte(job))
		}
		err := q.Submit(ctx, all, func(job int, result []byte) { results = append(results, fmt.Sprint(job, string(result))) })
		slices.Sort(results)
		finished <- fmt.Sprint(results, err)
	}()
	return func() string { return <-finished }
}

func want(t *testing.T, got, wanted string) {
	t.Helper()
	if got != wanted {
		t.Errorf("got %s, want %s", got, wanted)
	}
}

func TestADuplicateResultCountsOnce(t *testing.T) {
	t.Parallel()
	_, address := testkit.NATS(t)
	other := connect(t, address)
	serve(t, address, 1, func(ctx context.Context, run string, job []byte) ([]byte, error) {
		if string(job) == "b" {
			// A worker that was taken for dead comes back with the first job. Stray news changes nothing either.
			for _, name := range []string{"0.done", "7.done", "x.done", "1.other"} {
				if _, err := other.conn.RequestWithContext(ctx, "movercheck.v1.news."+run+"."+name, []byte("again")); err != nil {
					return nil, err
				}
			}
		}
		return shout(ctx, run, job)
	})
	want(t, submit(t.Context(), connect(t, address), "a", "b")(), "[0A 1B] <nil>")
}

func TestAWorkerThatStopsHandsItsJobBack(t *testing.T) {
	t.Parallel()
	_, address := testkit.NATS(t)
	events := make(chan string, 9)
	stop := serve(t, address, 1, hold(events))
	results := submit(t.Context(), connect(t, address), "a")
	<-events
	stop()
	serve(t, address, 1, shout)
	want(t, results(), "[0A] <nil>")
}

func TestAJobEndsWithItsCheck(t *testing.T) {
	t.Parallel()
	_, address := testkit.NATS(t)
	events := make(chan string, 9)
	serve(t, address, 1, hold(events))
	ctx, cancel := context.WithCancelCause(t.Context())
	results := submit(ctx, connect(t, address), "a", "b")
	<-events
	cancel(errors.New("time is up"))
	want(t, results(), "[] time is up")
	want(t, <-events, "called off")
}

func TestJobsOutliveAServerThatLosesItsDisk(t *testing.T) {
	t.Parallel()
	server, address := testkit.NATS(t)
	began, restarted := make(chan bool, 9), make(chan bool)
	serve(t, address, 1, func(ctx context.Context, run string, job []byte) ([]byte, error) {
		began <- true
		<-restarted
		return shout(ctx, run, job)
	})
	results := submit(t.Context(), connect(t, address), "a", "b", "c")
	<-began
	server.Kill()
	_, port, _ := net.SplitHostPort(address)
	testkit.NATS(t, "-p", port)
	close(restarted)
	want(t, results(), "[0A 1B 2C] <nil>")
}

func TestARefusedJobGoesToAnotherWorkerOrEnds(t *testing.T) {
	t.Parallel()
	_, address := testkit.NATS(t)
	serve(t, address, 2, func(context.Context, string, []byte) ([]byte, error) { return nil, errors.New("not mine") })
	q := connect(t, address)
	want(t, submit(t.Context(), q, "a")(), "[] the workers refuse it: not mine")
	serve(t, address, 1, shout)
	want(t, submit(t.Context(), q, "a", "b", "c", "d")(), "[0A 1B 2C 3D] <nil>")
}

func TestAResultThatIsTooLargeArrivesEmpty(t *testing.T) {
	t.Parallel()
	_, address := testkit.NATS(t)
	q := connect(t, address)
	serve(t, address, 1, func(context.Context, string, []byte) ([]byte, error) { return make([]byte, q.conn.MaxPayload()+1), nil })
	want(t, submit(t.Context(), q, "a")(), "[0] <nil>")
}
