package service

import (
	"context"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"sync"

	"github.com/movercheck/movercheck/service/wire"
)

// An id is a member's number above one of that member's counts.
const (
	countBits  = 53
	maxMembers = 1 << (63 - countBits)

	leaseSize = 1 << 16 // the ids that a client takes at once
	idReserve = 1 << 20 // how far the stored mark runs ahead, so that few ids need a commit
)

// idCounter is a member's source of ids. After a restart it goes on from the stored mark.
type idCounter struct {
	next, mark uint64
	batch      *batch // in which the mark last moved
}

func loadIDs(s Storage) (idCounter, error) {
	data, err := s.Get([]byte{spaceIDs})
	if err != nil {
		return idCounter{}, fmt.Errorf("reading the storage: %w", err)
	}
	if data == nil {
		// Starting high, at random, keeps the ids from numbers that callers make up and from another cluster's.
		first := 1<<(countBits-2) + rand.Uint64N(1<<(countBits-2))
		return idCounter{next: first, mark: first}, nil
	}
	in := wire.NewReader(data)
	mark := wire.ReadUint[uint64](in)
	if in.Close() != nil || mark == 0 {
		return idCounter{}, damaged("its id counter")
	}
	return idCounter{next: mark, mark: mark}, nil
}

// drawIDs returns the first of so many ids. Nobody may learn them before n.ids.batch is committed.
func (n *Node) drawIDs(count uint64) (uint64, error) {
	c := &n.ids
	if c.next+count > 1<<countBits {
		return 0, refusef("member %d has run out of ids", n.self)
	}
	first := c.next
	if c.next += count; c.next > c.mark {
		c.mark = c.next + idReserve
		c.batch = n.put([]byte{spaceIDs}, binary.AppendUvarint(nil, c.mark))
	}
	return uint64(n.self)<<countBits | first, nil
}

func (n *Node) serveLease(in *wire.Reader) ([]byte, *batch, error) {
	if in.Close() != nil {
		return nil, nil, errMalformed
	}
	if n.overloaded() {
		return nil, nil, errOverloaded
	}
	first, err := n.drawIDs(leaseSize)
	if err != nil {
		return nil, nil, err
	}
	w := success()
	wire.WriteUint(w, first)
	wire.WriteUint(w, uint64(leaseSize))
	return w.Bytes(), n.pending(n.ids.batch), nil
}

// idBlock is some consecutive ids.
type idBlock struct{ first, count uint64 }

// lease is the ids that a client has left.
type lease struct {
	mu       sync.Mutex
	block    idBlock
	renewing chan struct{} // closed when the one caller that asks for more is done; nil if none does
}

func (c *Client) freshID(ctx context.Context) (uint64, error) {
	l := &c.lease
	l.mu.Lock()
	for l.block.count == 0 {
		if err := c.renew(ctx); err != nil {
			return 0, err
		}
		l.mu.Lock()
	}
	id := l.block.first
	l.block = idBlock{id + 1, l.block.count - 1}
	l.mu.Unlock()
	return id, nil
}

// renew gets a block, or waits for the caller that is already getting one. It releases the lease's lock.
func (c *Client) renew(ctx context.Context) error {
	l := &c.lease
	if renewing := l.renewing; renewing != nil {
		l.mu.Unlock()
		select {
		case <-renewing:
			return nil
		case <-ctx.Done():
			return indeterminate(ctx.Err())
		}
	}
	l.renewing = make(chan struct{})
	l.mu.Unlock()

	// All are asked at once, so that a dead member costs no time. The other blocks go to waste.
	r := newRound[idBlock](c, 1, c.members)
	for member := range c.members {
		w := startRequest(c.cluster, member, kindLease, 0)
		r.add(member, w.Bytes(), true, func(in *wire.Reader) idBlock {
			return idBlock{wire.ReadUint[uint64](in), wire.ReadUint[uint64](in)}
		})
	}
	replies, err := r.run(ctx)

	l.mu.Lock()
	defer l.mu.Unlock()
	close(l.renewing)
	l.renewing = nil
	if err != nil {
		return fmt.Errorf("leasing ids: %w", err)
	}
	l.block = replies[0].Value
	return nil
}
