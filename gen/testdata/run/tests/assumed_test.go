package tests

import (
	"testing"

	"github.com/movercheck/movercheck/service"

	assumed "example.com/m/assumed/code"
)

func ledBy(t *testing.T, leader assumed.Replica) *assumed.Client {
	client, _ := start(t, 3, func(node *service.Node) error { return assumed.Host(node, leader) })
	return assumed.NewClient(client)
}

func TestInitChoosesOnlyMembers(t *testing.T) {
	if leads, err := ledBy(t, 2).Leader(t.Context(), "k", 2); !leads || err != nil {
		t.Errorf("got %v, %v", leads, err)
	}
	wantError(t, errorOf(service.StartInMemory(t.Context(), 3, func(node *service.Node) error { return assumed.Host(node, 3) })), service.ErrGate)
}

func TestOneCallsLinearValuesDiffer(t *testing.T) {
	c := ledBy(t, 0)
	must(t, c.Move(t.Context(), "k", 0, 0, 1))
	wantError(t, c.Move(t.Context(), "k", 0, 1, 1), service.ErrGate)
}

func TestReplicaTestsARequiresOnItsOwnState(t *testing.T) {
	c, ctx := ledBy(t, 0), t.Context()
	wantError(t, errorOf(c.Take(ctx, "k", 1)), service.ErrGate)
	must(t, c.Put(ctx, "k", 1))
	if left, err := c.Take(ctx, "k", 1); left != 0 || err != nil {
		t.Errorf("got %d, %v", left, err)
	}
}

func TestFreshIDIsNoNumberThatACallerMadeUp(t *testing.T) {
	c, ctx := ledBy(t, 0), t.Context()
	must(t, c.Revoke(ctx, "k", 0, 1))
	if revoked, err := c.Issue(ctx, "k", 0); revoked || err != nil {
		t.Errorf("got %v, %v", revoked, err)
	}
}
