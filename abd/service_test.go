package abd

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/movercheck/movercheck/abd/model"
	"github.com/movercheck/movercheck/internal/testkit/servicetest"
	"github.com/movercheck/movercheck/service"
	"github.com/movercheck/movercheck/service/wire"
)

func TestHandlersAgreeWithTheModel(t *testing.T) {
	for seed := range uint64(50) {
		random := rand.New(rand.NewPCG(seed, 0))
		want := &model.State{Mem: map[model.Replica]model.Stamped{}}
		want.Start()
		var replicas [3]state
		written := []model.Stamped{{}}
		for i := range 100 {
			r, what := random.IntN(len(replicas)), fmt.Sprintf("seed %d, step %d", seed, i)
			switch random.IntN(3) {
			case 0:
				latest, v := random.Uint64N(5), fmt.Sprint(i)
				x := want.Stamp(model.Time(latest), model.Value(v))
				servicetest.InStep(t, func(step *service.Step) error {
					got, err := stamp(step, Time(latest), Value(v))
					got.TS.Request = RequestID(x.TS.Request) // any fresh id will do
					servicetest.Alike(t, what, got, x)
					return err
				})
				written = append(written, x)
			case 1:
				x := written[random.IntN(len(written))]
				want.Update(model.Replica(r), x)
				call := updateCall("", Replica(r), Stamped{Timestamp{Time(x.TS.Time), RequestID(x.TS.Request)}, Value(x.Value)})
				servicetest.Must(t, serveUpdate(&replicas[r], nil, wire.NewReader(call.Args), nil))
			default:
				var out wire.Writer
				servicetest.Must(t, serveQuery(&replicas[r], nil, nil, &out))
				servicetest.Alike(t, what, queryCall("", Replica(r)).Read(wire.NewReader(out.Bytes())), want.Query(model.Replica(r), model.Floor{}))
			}
			for r, replica := range replicas {
				servicetest.Alike(t, what, replica.Mem, want.Mem[model.Replica(r)])
			}
		}
	}
}

func TestReadsReturnTheLastWrite(t *testing.T) {
	for _, members := range []int{1, 3, 4} {
		cluster, err := service.StartInMemory(t.Context(), members, Host)
		servicetest.Must(t, err)
		registers, want, random := NewClient(cluster.Client()), map[string]Value{}, rand.New(rand.NewPCG(1, 0))
		for i := range 200 {
			key := fmt.Sprint(random.IntN(3))
			if random.IntN(2) == 0 {
				want[key] = Value(fmt.Sprint(i))
				servicetest.Must(t, registers.Write(t.Context(), key, want[key]))
			} else if got, err := registers.Read(t.Context(), key); got != want[key] || err != nil {
				t.Errorf("with %d members, %s is %q, %v; want %q", members, key, got, err, want[key])
			}
		}
		servicetest.Must(t, cluster.Close())
	}
}

func TestTimeNeverWraps(t *testing.T) {
	cluster, err := service.StartInMemory(t.Context(), 3, Host)
	servicetest.Must(t, err)
	defer func() { servicetest.Must(t, cluster.Close()) }()
	_, err = service.Quorum(t.Context(), cluster.Client(), 3, func(r int) service.Call[struct{}] {
		return updateCall("k", Replica(r), Stamped{Timestamp{math.MaxUint64 - 1, 1}, "old"})
	})
	servicetest.Must(t, err)
	registers := NewClient(cluster.Client())
	servicetest.Must(t, registers.Write(t.Context(), "k", "last"))

	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	if err := registers.Write(ctx, "k", "lost"); !errors.Is(err, service.ErrBlocked) {
		t.Errorf("a write after the last time gives %v", err)
	}
	if got, err := registers.Read(t.Context(), "k"); got != "last" || err != nil {
		t.Errorf("the register holds %q, %v", got, err)
	}
}

// A new schema makes every member refuse the data that it has stored.
func TestSchemaIsStable(t *testing.T) {
	if serviceName != "abd" || schema != "054bd2611c39e15b" {
		t.Errorf("the service is %s, with the schema %s", serviceName, schema)
	}
}
