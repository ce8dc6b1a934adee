package tests

import (
	"context"
	"sync"
	"testing"

	"github.com/movercheck/movercheck/actions"
	"github.com/movercheck/movercheck/service"

	"example.com/m/merged/bits"
	"example.com/m/merged/most"
	ordered "example.com/m/ordered/code"
)

func replicas[S any](t *testing.T, members int, host func(*service.Node) (S, error)) (all []S) {
	start(t, members, func(node *service.Node) error {
		replica, err := host(node)
		all = append(all, replica)
		return err
	})
	return all
}

type register interface {
	Raise(context.Context, string, int) error
	Get(context.Context, string) (n, heard int, err error)
}

func TestChangedMergeChangesTheService(t *testing.T) {
	for want, host := range map[int]func(*service.Node) (register, error){
		4: func(node *service.Node) (register, error) { return most.Host(node, 1) },
		7: func(node *service.Node) (register, error) { return bits.Host(node, 1) },
	} {
		both := replicas(t, 2, host)
		must(t, both[0].Raise(t.Context(), "k", 2))
		must(t, both[1].Raise(t.Context(), "k", 4))
		for _, replica := range both {
			eventually(func() bool {
				n, heard, err := replica.Get(t.Context(), "k")
				if must(t, err); heard == 2 && n != want {
					t.Errorf("got %d, want %d", n, want)
				}
				return heard == 2
			})
		}
	}
}

func TestTotalDeliveryGivesOneOrder(t *testing.T) {
	const each = 30
	three := replicas(t, 3, ordered.Host)
	wantError(t, three[1].Push(t.Context(), "k", -1), service.ErrGate)
	var pushing sync.WaitGroup
	for member, replica := range three {
		pushing.Go(func() {
			for i := range each {
				wantError(t, replica.Push(t.Context(), "k", member*each+i), nil)
			}
		})
	}
	pushing.Wait()
	logs := make([]actions.Seq[int], len(three))
	for member, replica := range three {
		eventually(func() bool {
			var err error
			logs[member], err = replica.All(t.Context(), "k")
			must(t, err)
			return logs[member].Len() == each*len(three)
		})
		if !logs[member].Equal(logs[0]) {
			t.Errorf("member %d has %v, and member 0 has %v", member, logs[member], logs[0])
		}
	}
}
