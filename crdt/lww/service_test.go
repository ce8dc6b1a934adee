package lww

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/movercheck/movercheck/crdt/lww/model"
	"github.com/movercheck/movercheck/service"
	"github.com/movercheck/movercheck/service/wire"
)

func TestHandlersAgreeWithTheModel(t *testing.T) {
	// The two read the clock at different moments, so they start far ahead of it.
	const ahead = 1 << 63
	for seed := range uint64(50) {
		random := rand.New(rand.NewPCG(seed, 0))
		var got [3]state
		var want [3]model.State
		for r := range got {
			got[r].Payload.Stamp.Time, want[r].Payload.Stamp.Time = ahead, ahead
		}
		var sent [][]byte
		var states []model.State
		for i := range 100 {
			r, what := random.IntN(3), fmt.Sprintf("seed %d, step %d", seed, i)
			if i == 0 || random.IntN(2) == 0 {
				inStep(t, func(step *service.Step) error { return got[r].assign(step, Replica(r), Value(what)) })
				want[r].Assign(model.Replica(r), model.Value(what))
			} else {
				old := random.IntN(len(sent))
				must(t, got[r].receive(readState(wire.NewReader(sent[old]))))
				want[r].Receive(&states[old])
			}
			alike(t, what, []any{got[r], got[r].get()}, []any{want[r], want[r].Get()})
			var out wire.Writer
			writeState(&out, got[r])
			sent, states = append(sent, out.Bytes()), append(states, want[r])
		}
	}
}

func TestWriteIsStampedWithTheClock(t *testing.T) {
	inStep(t, func(step *service.Step) error {
		var s state
		must(t, s.assign(step, 2, "v"))
		alike(t, "the stamp", s.Payload.Stamp, model.Stamp{Time: model.Time(step.Now()), Replica: 2})
		return nil
	})
}

func TestTimeNeverWraps(t *testing.T) {
	inStep(t, func(step *service.Step) error {
		var s state
		s.Payload.Stamp.Time = math.MaxUint64 - 1
		must(t, s.assign(step, 1, "last"))
		if err := s.assign(step, 1, "lost"); !errors.Is(err, service.ErrBlocked) || s.get() != "last" {
			t.Errorf("a write after the last time gives %v, and leaves %+v", err, s)
		}
		return nil
	})
}

func TestLaterWriteReplacesWhatItSaw(t *testing.T) {
	replicas, ctx := startThree(t), t.Context()
	for i, v := range []Value{"c", "b", "a"} {
		must(t, replicas[2-i].Assign(ctx, "k", v))
		await(t, replicas, v, func(s *Service) (Value, error) { return s.Get(ctx, "k") })
	}
	await(t, replicas, "", func(s *Service) (Value, error) { return s.Get(ctx, "another key") })
}

// A new schema makes every member refuse the data that it has stored.
func TestSchemaIsStable(t *testing.T) {
	if serviceName != "lww" || schema != "006820061b6aa0ad" {
		t.Errorf("the service is %s, with the schema %s", serviceName, schema)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// alike compares values of the code's types with those of the model's, which print the same.
func alike(t *testing.T, what string, code, model any) {
	t.Helper()
	if got, want := fmt.Sprintf("%+v", code), fmt.Sprintf("%+v", model); got != want {
		t.Fatalf("%s: the code has %s, and the model %s", what, got, want)
	}
}

func startThree(t *testing.T) (replicas []*Service) {
	t.Helper()
	cluster, err := service.StartInMemory(t.Context(), 3, func(node *service.Node) error {
		replica, err := Host(node)
		replicas = append(replicas, replica)
		return err
	})
	must(t, err)
	t.Cleanup(func() { must(t, cluster.Close()) })
	return replicas
}

// await asks each replica until it gives an answer. Only the test binary's time limit ends that.
func await[T comparable](t *testing.T, replicas []*Service, want T, query func(*Service) (T, error)) {
	t.Helper()
	for _, replica := range replicas {
		for got, err := query(replica); got != want || err != nil; got, err = query(replica) {
			must(t, err)
			time.Sleep(time.Millisecond)
		}
	}
}

// inStep runs what needs ids or a clock.
func inStep(t *testing.T, run func(*service.Step) error) {
	t.Helper()
	must(t, service.NewAtomic(0, func(int) int { return 0 }).Do(t.Context(), func(_ *int, step *service.Step) error { return run(step) }))
}
