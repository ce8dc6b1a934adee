package service

import (
	"bytes"
	"math"
	"time"

	"github.com/movercheck/movercheck/service/wire"
)

// The bounds of one push. A single entry may be larger.
const (
	pushEntries = 512
	pushBytes   = 1 << 20
	// pushTime is how long a member applies messages before it lets other requests in. The sender goes on from there.
	pushTime = 2 * time.Millisecond
)

// pusher sends a log to one peer, in order and one push at a time.
type pusher struct {
	log    *replicaLog
	peer   int
	wake   signal
	acked  []uint64 // the peer's vector, as last heard
	cursor uint64   // the peer has every entry below it; written under the node's lock
}

func (p *pusher) run() {
	l, n := p.log, p.log.n
	for trouble := (complaint{}); n.ctx.Err() == nil; {
		entries, end := p.gather()
		if end == p.cursor {
			n.await(p.wake)
			continue
		}
		if !p.awaitDurable(end) {
			return
		}
		if len(entries) > 0 {
			vector, err := ask(n, p.peer, p.request(entries), l.readVector)
			if err != nil {
				trouble.report(n, err, "peer", p.peer, "service", l.layout.name)
				continue
			}
			p.acked, trouble.tries = vector, 0
			if last, _ := l.decode(entries[len(entries)-1]); l.layout.mode != modeMerged && !p.has(last) {
				continue
			}
		}
		n.mu.Lock()
		p.cursor = end
		n.mu.Unlock()
		l.trimmable.raise()
	}
}

// gather returns the next entries that the peer may lack, and the index after them.
// It reads on past what is known to be durable: in a state-based log, a busy key's
// entry might otherwise always have moved just out of reach.
func (p *pusher) gather() (entries [][]byte, end uint64) {
	end = p.cursor
	size, seen := 0, 0
	p.log.scan(p.cursor, math.MaxUint64, func(index uint64, e entry, data []byte) bool {
		if !p.has(e) {
			if size += len(data); size > pushBytes && len(entries) > 0 {
				return false
			}
			entries = append(entries, bytes.Clone(data))
		}
		end = index + 1
		seen++
		return seen < pushEntries
	})
	return entries, end
}

func (p *pusher) has(e entry) bool {
	mode := p.log.layout.mode
	// Under total delivery a source has yet to learn where its own message goes.
	return mode != modeTotal && e.source == uint(p.peer) || mode != modeMerged && e.sequence <= p.acked[e.source]
}

// awaitDurable waits for the entries below end, since a storage may show a commit before it returns,
// and for the peer to have confirmed this member.
func (p *pusher) awaitDurable(end uint64) bool {
	n := p.log.n
	for {
		n.mu.Lock()
		ready := p.log.durable >= end && n.standing.confirmed[p.peer]
		n.mu.Unlock()
		if ready {
			return n.ctx.Err() == nil
		}
		if !n.await(p.wake) {
			return false
		}
	}
}

func (p *pusher) request(entries [][]byte) []byte {
	n := p.log.n
	w := startRequest(n.client.cluster, p.peer, kindPush, 64+len(entries[0]))
	wire.WriteUint(&w, uint(n.self))
	p.log.layout.write(&w)
	wire.WriteUint(&w, uint16(len(entries)))
	for _, data := range entries {
		wire.WriteString(&w, data)
	}
	return w.Bytes()
}

func (n *Node) servePush(in *wire.Reader) ([]byte, *batch, error) {
	peer, theirs := wire.ReadUint[uint](in), readLayout(in)
	l := n.logs[theirs.name]
	if l == nil {
		return nil, nil, refusef("member %d replicates no service %.64q", n.self, theirs.name)
	}
	if err := n.checkPeer(peer, theirs); err != nil {
		return nil, nil, err
	}
	var entries []entry
	for range wire.ReadUint[uint16](in) {
		e, ok := l.decode(wire.ReadString[[]byte](in))
		if !ok {
			return nil, nil, errMalformed
		}
		entries = append(entries, e)
	}
	if in.Close() != nil || !n.isPeer(peer) || l.follows() && peer != 0 {
		return nil, nil, errMalformed
	}
	if !n.standing.confirmed[int(peer)] {
		return nil, nil, errUnconfirmed
	}
	began := time.Now()
	for _, e := range entries {
		isNew := l.layout.mode != modeMerged && e.sequence > l.vector[e.source]
		// Checked each time, since a small message may rewrite a large state. The retry skips what got in.
		if n.overloaded() {
			return nil, nil, errOverloaded
		}
		if err := l.receive(e, peer); err != nil {
			return nil, nil, err
		}
		if isNew && time.Since(began) > pushTime {
			break
		}
	}
	w := success()
	l.writeVector(w)
	// Even if nothing was new, the push that brought it may not be committed yet.
	return w.Bytes(), n.latest(), nil
}

// receive applies a peer's entry, unless it has done so before, and logs it for the others.
func (l *replicaLog) receive(e entry, peer uint) error {
	n, message := l.n, l.layout.mode != modeMerged
	switch {
	case !message:
		e.source = peer
	case e.sequence <= l.vector[e.source]:
		return nil
	case e.sequence != l.vector[e.source]+1:
		return refusef("member %d got message %d of member %d after message %d; was it started from an older copy of its storage?",
			n.self, e.sequence, e.source, l.vector[e.source])
	}
	if !e.gathered || e.source != uint(n.self) {
		if err := l.apply(e); n.stopped != nil {
			return n.unavailable()
		} else if err != nil {
			// It would fail again, and holding it back would stall every other key for ever.
			l.complain("an update from a peer failed and was left out, so this key's replicas may differ", e.key, err)
		}
	}
	if message {
		l.vector[e.source] = e.sequence
		l.touch()
		if !l.follows() {
			l.append(e)
		}
	}
	return nil
}

func (l *replicaLog) complain(what string, key []byte, err error) {
	l.n.stats.Failures++
	l.n.logger.Error(what, "service", l.layout.name, "key", string(key), "error", err)
}
