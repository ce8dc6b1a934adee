package lww

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/movercheck/movercheck/crdt/lww/model"
	"github.com/movercheck/movercheck/internal/testkit/servicetest"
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
				servicetest.InStep(t, func(step *service.Step) error { return got[r].assign(step, Replica(r), Value(what)) })
				want[r].Assign(model.Replica(r), model.Value(what))
			} else {
				old := random.IntN(len(sent))
				servicetest.Must(t, got[r].receive(readState(wire.NewReader(sent[old]))))
				want[r].Receive(&states[old])
			}
			servicetest.Alike(t, what, []any{got[r], got[r].get()}, []any{want[r], want[r].Get()})
			var out wire.Writer
			writeState(&out, got[r])
			sent, states = append(sent, out.Bytes()), append(states, want[r])
		}
	}
}

func TestWriteIsStampedWithTheClock(t *testing.T) {
	servicetest.InStep(t, func(step *service.Step) error {
		var s state
		servicetest.Must(t, s.assign(step, 2, "v"))
		servicetest.Alike(t, "the stamp", s.Payload.Stamp, model.Stamp{Time: model.Time(step.Now()), Replica: 2})
		return nil
	})
}

func TestTimeNeverWraps(t *testing.T) {
	servicetest.InStep(t, func(step *service.Step) error {
		var s state
		s.Payload.Stamp.Time = math.MaxUint64 - 1
		servicetest.Must(t, s.assign(step, 1, "last"))
		if err := s.assign(step, 1, "lost"); !errors.Is(err, service.ErrBlocked) || s.get() != "last" {
			t.Errorf("a write after the last time gives %v, and leaves %+v", err, s)
		}
		return nil
	})
}

func TestLaterWriteReplacesWhatItSaw(t *testing.T) {
	replicas, ctx := servicetest.StartThree(t, Host), t.Context()
	for i, v := range []Value{"c", "b", "a"} {
		servicetest.Must(t, replicas[2-i].Assign(ctx, "k", v))
		servicetest.Await(t, replicas, v, func(s *Service) (Value, error) { return s.Get(ctx, "k") })
	}
	servicetest.Await(t, replicas, "", func(s *Service) (Value, error) { return s.Get(ctx, "another key") })
}

// A new schema makes every member refuse the data that it has stored.
func TestSchemaIsStable(t *testing.T) {
	if serviceName != "lww" || schema != "006820061b6aa0ad" {
		t.Errorf("the service is %s, with the schema %s", serviceName, schema)
	}
}
