package service

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
)

// Network is a Transport between nodes in one process.
type Network struct{ nodes []atomic.Pointer[Node] }

// NewNetwork returns a network with no node attached.
func NewNetwork(members int) *Network {
	return &Network{make([]atomic.Pointer[Node], max(members, 0))}
}

// Attach makes n the given member. A nil n detaches the member.
func (t *Network) Attach(member int, n *Node) { t.nodes[member].Store(n) }

// Members is the size of the cluster.
func (t *Network) Members() int { return len(t.nodes) }

var errDetached = fmt.Errorf("%w: the member is not attached", ErrNotSent)

// Send hands a request to a member, or fails with ErrNotSent if that is not attached.
func (t *Network) Send(member int, request []byte, done func(reply []byte, err error)) {
	if member >= 0 && member < len(t.nodes) {
		if n := t.nodes[member].Load(); n != nil {
			n.Serve(request, func(reply []byte) { done(reply, nil) })
			return
		}
	}
	done(nil, errDetached)
}

// Cluster is some members in one process that keep their data in memory, for tests and embedding.
type Cluster struct {
	nodes  []*Node
	client *Client
}

// StartInMemory starts a cluster. It calls host on each member in order, to add the services.
func StartInMemory(ctx context.Context, members int, host func(*Node) error) (*Cluster, error) {
	if err := checkMembers(members); err != nil {
		return nil, err
	}
	const name = "memory"
	network := NewNetwork(members)
	c := &Cluster{client: NewClient(name, network)}
	for member := range members {
		n, err := Open(Config{Cluster: name, Member: member, Storage: NewMemoryStorage(), Transport: network})
		if err == nil {
			c.nodes = append(c.nodes, n)
			network.Attach(member, n)
			err = host(n)
		}
		if err != nil {
			return nil, errors.Join(err, c.Close())
		}
	}
	for _, n := range c.nodes {
		if err := n.Start(ctx); err != nil {
			return nil, errors.Join(err, c.Close())
		}
	}
	return c, nil
}

// Client returns the cluster's client.
func (c *Cluster) Client() *Client { return c.client }

// Close stops the client and the members.
func (c *Cluster) Close() error {
	c.client.Close()
	var errs []error
	for _, n := range c.nodes {
		errs = append(errs, n.Close())
	}
	return errors.Join(errs...)
}
