package counter

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/movercheck/movercheck/crdt/counter/model"
	"github.com/movercheck/movercheck/service"
	"github.com/movercheck/movercheck/service/wire"
)

func TestHandlersAgreeWithTheModel(t *testing.T) {
	type message struct {
		to    int
		args  []byte
		batch model.Batch
	}
	for seed := range uint64(50) {
		random := rand.New(rand.NewPCG(seed, 0))
		var got [3]state
		var want [3]model.State
		var network []message
		for i := range 200 {
			r, what := random.IntN(3), fmt.Sprintf("seed %d, step %d", seed, i)
			switch kind := random.IntN(5); {
			case kind == 0:
				got[r].inc()
				want[r].Inc()
			case kind == 1:
				got[r].dec()
				want[r].Dec()
			case kind == 2 && want[r].Acc == model.Tally{}:
				if _, err := got[r].send(Replica(r)); !errors.Is(err, service.ErrBlocked) {
					t.Fatalf("%s: with nothing to send, got %v", what, err)
				}
			case kind == 2:
				sent, err := got[r].send(Replica(r))
				must(t, err)
				batch := want[r].Send(model.Replica(r))
				alike(t, what, sent, batch)
				var out wire.Writer
				writeBatch(&out, sent)
				network = append(network, message{(r + 1) % 3, out.Bytes(), batch}, message{(r + 2) % 3, out.Bytes(), batch})
			case len(network) > 0:
				next := random.IntN(len(network))
				m := network[next]
				network, r = slices.Delete(network, next, next+1), m.to
				must(t, serveReceive(&got[r], nil, wire.NewReader(m.args), nil))
				want[r].Receive(m.batch)
			}
			alike(t, what, []any{got[r].Counter, got[r].Acc, got[r].Sent, got[r].value()}, []any{want[r].Counter, want[r].Acc, want[r].Sent, want[r].Value()})
		}
	}
}

func TestReplicasConverge(t *testing.T) {
	replicas, ctx := startThree(t), t.Context()
	for i := range 30 {
		must(t, replicas[i%3].Inc(ctx, "up"))
		must(t, replicas[i%2].Dec(ctx, "down"))
	}
	must(t, replicas[2].Dec(ctx, "up"))
	await(t, replicas, 29, func(s *Service) (int64, error) { return s.Value(ctx, "up") })
	await(t, replicas, -30, func(s *Service) (int64, error) { return s.Value(ctx, "down") })
}

// A new schema makes every member refuse the data that it has stored.
func TestSchemaIsStable(t *testing.T) {
	if serviceName != "counter" || schema != "50335c777ba9438b" {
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
