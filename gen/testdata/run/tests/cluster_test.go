package tests

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"

	"github.com/movercheck/movercheck/service"

	"example.com/m/cluster/all"
	cluster "example.com/m/cluster/code"
	"example.com/m/cluster/searched"
	"example.com/m/cluster/unproved"
)

// faulty is a network that can lose a reply.
type faulty struct {
	*service.Network
	loseNext atomic.Bool
}

func (f *faulty) Send(member int, request []byte, done func([]byte, error)) {
	lose := f.loseNext.Swap(false)
	f.Network.Send(member, request, func(reply []byte, err error) {
		if lose {
			reply, err = nil, errors.New("the reply was lost")
		}
		done(reply, err)
	})
}

func start(t *testing.T, members int, host func(*service.Node) error) (*service.Client, *faulty) {
	network, started := service.NewNetwork(members), make(chan error, members)
	for member := range members {
		node, err := service.Open(service.Config{Cluster: "test", Member: member, Storage: service.NewMemoryStorage(), Transport: network})
		must(t, err)
		t.Cleanup(func() { must(t, node.Close()) })
		must(t, host(node))
		network.Attach(member, node)
		go func() { started <- node.Start(t.Context()) }()
	}
	for range members {
		must(t, <-started)
	}
	transport := &faulty{Network: network}
	client := service.NewClient("test", transport)
	t.Cleanup(client.Close)
	return client, transport
}

func TestChangedQuorumChangesTheService(t *testing.T) {
	client, network := start(t, 3, cluster.Host)
	network.Attach(2, nil)
	must(t, cluster.NewClient(client).Write(t.Context(), "k", 1))
	network.Attach(1, nil)
	wantError(t, cluster.NewClient(client).Write(briefly(t), "k", 1), context.DeadlineExceeded)

	client, network = start(t, 3, all.Host)
	must(t, all.NewClient(client).Write(t.Context(), "k", 1))
	network.Attach(2, nil)
	wantError(t, all.NewClient(client).Write(briefly(t), "k", 1), context.DeadlineExceeded)
}

func TestOnlyWhatWasProvedIdempotentIsSentAgain(t *testing.T) {
	ctx := t.Context()
	client, network := start(t, 3, cluster.Host)
	c := cluster.NewClient(client)
	network.loseNext.Store(true)
	must(t, c.One(ctx, "k", 0, 1))
	network.loseNext.Store(true)
	wantError(t, errorOf(c.Swap(ctx, "k", 0)), service.ErrIndeterminate) // a second reply would differ
	network.loseNext.Store(true)
	wantError(t, errorOf(c.Bump(ctx, "k", 0)), service.ErrIndeterminate)
	if n, err := c.Bump(ctx, "k", 0); n != 2 || err != nil {
		t.Errorf("after two calls, got %d, %v", n, err)
	}

	client, network = start(t, 3, unproved.Host)
	network.loseNext.Store(true)
	wantError(t, unproved.NewClient(client).One(ctx, "k", 0, 1), service.ErrIndeterminate)

	client, network = start(t, 3, searched.Host)
	network.loseNext.Store(true)
	wantError(t, searched.NewClient(client).One(ctx, "k", 0, 1), service.ErrIndeterminate)
}

func TestConcurrentCallsReachTheirReplicas(t *testing.T) {
	client, _ := start(t, 3, cluster.Host)
	c, ctx := cluster.NewClient(client), t.Context()
	wantError(t, c.Spread(ctx, "k", 2), service.ErrGate) // the last arm's argument panics, so none starts
	must(t, c.Spread(ctx, "k", 0))
	if sum, err := c.Sum(ctx, "k", 5); sum != 2*(2*1+3*2) || err != nil {
		t.Errorf("Sum is %d, %v", sum, err)
	}
	must(t, c.Later(ctx, "k", 2, 9))
	eventually(func() bool {
		pair, err := c.Pair(ctx, "k", 0, 2)
		must(t, err)
		return pair == 19
	})
	if pair, err := c.Pair(ctx, "another key", 0, 2); pair != 0 || err != nil {
		t.Errorf("Pair is %d, %v", pair, err)
	}
}

func TestReplicasAreTheMembers(t *testing.T) {
	client, _ := start(t, 4, cluster.Host)
	c, ctx := cluster.NewClient(client), t.Context()
	must(t, c.One(ctx, "k", 3, 1))
	wantError(t, c.One(ctx, "k", 4, 1), service.ErrGate)
	wantError(t, errorOf(c.Swap(ctx, "k", 4)), service.ErrGate)
	wantError(t, errorOf(c.Bump(ctx, "k", 3)), service.ErrGate) // the model's array has three items
	if n, err := c.Bump(ctx, "k", 1); n != 101 || err != nil {
		t.Errorf("Bump is %d, %v", n, err)
	}
}

func TestClientSuppliesLinearValues(t *testing.T) {
	client, _ := start(t, 1, cluster.Host)
	c := cluster.NewClient(client)
	first, err := c.Tag(t.Context(), "k")
	must(t, err)
	if second, err := c.Tag(t.Context(), "k"); first == second || err != nil {
		t.Errorf("got %d, then %d, %v", first, second, err)
	}
}

func TestModelsNamesGiveWayToTheAPI(t *testing.T) {
	client, _ := start(t, 1, cluster.Host)
	got, text, err := cluster.NewClient(client).Names(t.Context(), "k", 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, "text")
	if got != (cluster.State{{V: 10, Item: 11}, cluster.ModelClient{V: 15, Item: 19}}) || text != "text" || err != nil {
		t.Errorf("got %v, %q, %v", got, text, err)
	}
}
