package chord

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"testing"

	"github.com/movercheck/movercheck/actions"
	"github.com/movercheck/movercheck/chord/model"
	"github.com/movercheck/movercheck/internal/testkit/servicetest"
	"github.com/movercheck/movercheck/service"
)

const ids = 8

func TestHandlersAgreeWithTheModel(t *testing.T) {
	actions.SetValues[model.ID](0, 1, 2, 3, 4, 5, 6, 7)
	for members := 1; members < 1<<ids; members++ {
		var ring []ID
		var same actions.Set[model.ID]
		for n := range ID(ids) {
			if members>>n&1 == 1 {
				ring = append(ring, n)
				same.Add(model.ID(n))
			}
		}
		actions.SetValues(same) // so that Start chooses this ring
		want, nodes := &model.State{Fingers: map[model.ID][3]model.ID{}, Inbox: map[model.Slot]model.Message{}}, map[ID]*state{}
		want.Start()
		for _, n := range ring {
			node, err := start(n, actions.SetOf(ring...))
			servicetest.Must(t, err)
			nodes[n] = &node
		}

		random := rand.New(rand.NewPCG(uint64(members), 0))
		for i := range 40 {
			n, req, what := ring[random.IntN(len(ring))], Request(random.IntN(2)), fmt.Sprintf("ring %v, step %d", ring, i)
			switch node, at, of := nodes[n], model.ID(n), model.Request(req); random.IntN(3) {
			case 0:
				m := Message{Kind(1 + random.IntN(2)), ID(random.IntN(ids)), ID(random.IntN(ids))}
				node.deliver(n, req, m)
				want.Deliver(at, of, model.Message{Kind: model.Kind(m.Kind), ID: model.ID(m.ID), Asker: model.ID(m.Asker)})
			case 1:
				servicetest.Alike(t, what, fmt.Sprint(node.process(n, req)), fmt.Sprint(want.Process(at, of)))
			default:
				got, err := node.trigger(n, req)
				if want.Inbox[model.Slot{Node: at, Request: of}].Kind == model.Predecessor {
					servicetest.Must(t, err)
					servicetest.Alike(t, what, got, want.Trigger(at, of))
				} else if !errors.Is(err, service.ErrGate) {
					t.Fatalf("%s: with no answer, got %v", what, err)
				}
			}
			inbox, triggered := map[Slot]Message{}, actions.Set[ID]{}
			for n, node := range nodes {
				servicetest.Alike(t, what, node.Fingers, want.Fingers[model.ID(n)])
				maps.Copy(inbox, node.Inbox)
				triggered = triggered.Union(node.Triggered)
			}
			servicetest.Alike(t, what, inbox, want.Inbox)
			servicetest.Alike(t, what, triggered, want.Triggered)
		}
	}
}

func TestLookupFindsThePredecessor(t *testing.T) {
	ring := actions.SetOf[ID](0, 1, 3, 6)
	cluster, err := service.StartInMemory(t.Context(), 3, func(node *service.Node) error { return Host(node, ring) })
	servicetest.Must(t, err)
	t.Cleanup(func() { servicetest.Must(t, cluster.Close()) })
	client := NewClient(cluster.Client())
	for asker := range ring.Members() {
		for key, want := range [ids]ID{6, 0, 1, 1, 3, 3, 3, 6} {
			if got, err := client.Lookup(t.Context(), "ring", asker, ID(key)); got != want || err != nil {
				t.Errorf("%d asks for %d, and gets %d, %v; want %d", asker, key, got, err, want)
			}
		}
	}
	if _, err := client.Lookup(t.Context(), "ring", 0, ids); !errors.Is(err, service.ErrGate) {
		t.Errorf("for a key off the ring, got %v", err)
	}
}

func TestBadRingIsRefused(t *testing.T) {
	for _, ring := range []actions.Set[ID]{{}, actions.SetOf[ID](1, ids)} {
		if _, err := service.StartInMemory(t.Context(), 1, func(node *service.Node) error { return Host(node, ring) }); !errors.Is(err, service.ErrGate) {
			t.Errorf("for %v, got %v", ring, err)
		}
	}
}

// A new schema makes every member refuse the data that it has stored.
func TestSchemaIsStable(t *testing.T) {
	if serviceName != "chord" || schema != "80188d852627a4d3" {
		t.Errorf("the service is %s, with the schema %s", serviceName, schema)
	}
}
