package service

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	"github.com/movercheck/movercheck/service/wire"
)

// A member that forgot what it had acknowledged would break every quorum that counted
// on it. So a new storage serves only once a majority of the other members have recorded
// its incarnation. Two such majorities meet, so a second storage is always found out.

const lostAdvice = "Rejoining could undo acknowledged writes. Put the member's own folder back, never an older copy; " +
	"or run on with the other members, and move the data to a new cluster. If the cluster has never served, empty every member's folder"

func (n *Node) joinRequest(peer int) []byte {
	n.mu.Lock()
	defer n.mu.Unlock()
	w := startRequest(n.client.cluster, peer, kindJoin, 128)
	wire.WriteUint(&w, uint(n.self))
	wire.WriteString(&w, n.identity.incarnation)
	wire.WriteBool(&w, n.identity.joined)
	wire.WriteUint(&w, uint16(len(n.layouts)))
	for _, l := range n.layouts {
		l.write(&w)
	}
	return w.Bytes()
}

func (n *Node) join(ctx context.Context) error {
	peers := n.peers()
	if len(peers) == 0 {
		return nil
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(n.ctx, cancel)()

	need := len(peers)/2 + 1
	r := newRound[struct{}](n.client, need, len(peers))
	for _, peer := range peers {
		r.add(peer, n.joinRequest(peer), true, nil)
	}
	r.harmless = true
	if _, err := r.run(ctx); errors.Is(err, errLost) {
		return err
	} else if err != nil {
		return fmt.Errorf("a new member needs %d of the other %d to let it join: %w", need, len(peers), err)
	}
	return nil
}

// standing is what the peers have said of this member's incarnation since it started.
//
// Another cluster may have had the same name and size, and one of its folders may be started by
// mistake. So a member exchanges updates only with a peer that has confirmed it. One denial
// does not say which of the two is the stranger, and it takes a majority to stop a member.
type standing struct{ confirmed, denied map[int]bool }

// announce tells a peer, however long that is down, that this incarnation has joined.
func (n *Node) announce(peer int) {
	for trouble := (complaint{}); n.ctx.Err() == nil; {
		_, err := ask[struct{}](n, peer, n.joinRequest(peer), nil)
		if n.hear(peer, err); err == nil {
			return
		}
		trouble.report(n, err, "peer", peer)
	}
}

func (n *Node) hear(peer int, answer error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	switch {
	case answer == nil:
		n.standing.confirmed[peer] = true
		delete(n.standing.denied, peer)
		for _, l := range n.logs {
			for _, p := range l.pushers {
				p.wake.raise()
			}
		}
	case errors.Is(answer, errLost):
		if n.standing.denied[peer] = true; len(n.standing.denied) > (n.members-1)/2 {
			_ = n.halt(fmt.Errorf("this storage may be that of another cluster with the same name: %w", answer))
		}
	}
}

func (n *Node) serveJoin(in *wire.Reader) ([]byte, *batch, error) {
	peer, incarnation, joined := wire.ReadUint[uint](in), wire.ReadString[string](in), wire.ReadBool[bool](in)
	var mismatch error
	for range wire.ReadUint[uint16](in) {
		theirs := readLayout(in)
		if theirs.name == "" {
			return nil, nil, errMalformed
		}
		if mismatch == nil {
			mismatch = n.checkPeer(peer, theirs)
		}
	}
	if in.Close() != nil || !n.isPeer(peer) || incarnation == "" || len(incarnation) > 64 {
		return nil, nil, errMalformed
	}
	if n.overloaded() {
		return nil, nil, errOverloaded
	}

	key := binary.AppendUvarint([]byte{spacePeer}, uint64(peer))
	data, b, err := n.get(key)
	if err != nil {
		return nil, nil, err
	}
	record := wire.NewReader(data)
	known, settled := wire.ReadString[string](record), wire.ReadBool[bool](record)
	switch {
	case data != nil && record.Close() != nil:
		return nil, nil, n.halt(damaged("a peer's incarnation"))
	// One that has joined displaces one that only tried to, such as an empty folder mounted by mistake.
	case data != nil && known != incarnation && (settled || !joined):
		return nil, b, fmt.Errorf("%w: member %d knew member %d by another storage. %s", errLost, n.self, peer, lostAdvice)
	case mismatch != nil:
		return nil, nil, mismatch
	case known != incarnation || joined && !settled:
		var w wire.Writer
		wire.WriteString(&w, incarnation)
		wire.WriteBool(&w, joined)
		b = n.put(key, w.Bytes())
	}
	return success().Bytes(), b, nil
}

func (n *Node) isPeer(member uint) bool { return member < uint(n.members) && member != uint(n.self) }

// checkPeer refuses a peer that runs one of this member's services in another way.
func (n *Node) checkPeer(peer uint, theirs layout) error {
	for _, ours := range n.layouts {
		if ours.name == theirs.name && ours != theirs {
			return refusef("member %d runs service %q with %s than member %d; give all members the same build and settings",
				peer, ours.name, ours.difference(theirs), n.self)
		}
	}
	return nil
}

// peerTimeout ends an exchange that a transport has lost without saying so.
const peerTimeout = 10 * time.Second

// ask makes an idempotent request of a peer, for a node's background work.
func ask[T any](n *Node, peer int, request []byte, read func(*wire.Reader) T) (T, error) {
	ctx, cancel := context.WithTimeout(n.ctx, peerTimeout)
	defer cancel()
	r := newRound[T](n.client, 1, 1)
	r.add(peer, request, true, read)
	r.harmless = true
	return only(r.run(ctx))
}

// complaint paces background work that keeps failing, and logs it once a minute.
type complaint struct {
	tries  int
	logged time.Time
}

func (c *complaint) report(n *Node, err error, attrs ...any) {
	if n.ctx.Err() == nil && time.Since(c.logged) > time.Minute {
		n.logger.Warn("a peer is down or refuses this member; still trying", append(attrs, "error", err)...)
		c.logged = time.Now()
	}
	sleep(n.ctx, backoff(c.tries))
	c.tries++
}

// sleep reports whether ctx outlasted the pause.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}
