package counter

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/movercheck/movercheck/crdt/counter/model"
	"github.com/movercheck/movercheck/internal/testkit/servicetest"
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
				servicetest.Must(t, err)
				batch := want[r].Send(model.Replica(r))
				servicetest.Alike(t, what, sent, batch)
				var out wire.Writer
				writeBatch(&out, sent)
				network = append(network, message{(r + 1) % 3, out.Bytes(), batch}, message{(r + 2) % 3, out.Bytes(), batch})
			case len(network) > 0:
				next := random.IntN(len(network))
				m := network[next]
				network, r = slices.Delete(network, next, next+1), m.to
				servicetest.Must(t, serveReceive(&got[r], nil, wire.NewReader(m.args), nil))
				want[r].Receive(m.batch)
			}
			servicetest.Alike(t, what, []any{got[r].Counter, got[r].Acc, got[r].Sent, got[r].value()}, []any{want[r].Counter, want[r].Acc, want[r].Sent, want[r].Value()})
		}
	}
}

func TestReplicasConverge(t *testing.T) {
	replicas, ctx := servicetest.StartThree(t, Host), t.Context()
	for i := range 30 {
		servicetest.Must(t, replicas[i%3].Inc(ctx, "up"))
		servicetest.Must(t, replicas[i%2].Dec(ctx, "down"))
	}
	servicetest.Must(t, replicas[2].Dec(ctx, "up"))
	servicetest.Await(t, replicas, 29, func(s *Service) (int64, error) { return s.Value(ctx, "up") })
	servicetest.Await(t, replicas, -30, func(s *Service) (int64, error) { return s.Value(ctx, "down") })
}

// A new schema makes every member refuse the data that it has stored.
func TestSchemaIsStable(t *testing.T) {
	if serviceName != "counter" || schema != "50335c777ba9438b" {
		t.Errorf("the service is %s, with the schema %s", serviceName, schema)
	}
}
