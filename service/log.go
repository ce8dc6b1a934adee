package service

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"time"

	"github.com/movercheck/movercheck/service/wire"
)

// maxPayload is the most bytes in a message or a replicated state. It leaves a request room for the rest.
const maxPayload = MaxMessage - 16<<10

// entry is a message, or in a state-based type a key's whole state.
type entry struct {
	source   uint   // who made it; for a state, a member known to have it
	sequence uint64 // among its source's messages, from 1
	gathered bool   // it comes from a Send, so its source does not apply it
	key      []byte
	effect   string
	payload  []byte
}

func (e entry) encode() []byte {
	w := wire.Append(make([]byte, 0, 24+len(e.key)+len(e.effect)+len(e.payload)))
	wire.WriteUint(w, e.source)
	wire.WriteUint(w, e.sequence)
	wire.WriteBool(w, e.gathered)
	wire.WriteString(w, e.key)
	wire.WriteString(w, e.effect)
	wire.WriteString(w, e.payload)
	return w.Bytes()
}

// decode reports whether data is an entry of this log. The entry shares its bytes.
func (l *replicaLog) decode(data []byte) (entry, bool) {
	in := wire.NewReader(data)
	e := entry{
		wire.ReadUint[uint](in), wire.ReadUint[uint64](in), wire.ReadBool[bool](in),
		wire.ReadString[[]byte](in), wire.ReadString[string](in), wire.ReadString[[]byte](in),
	}
	return e, in.Close() == nil && e.source < uint(l.n.members) && len(e.key) <= MaxKey && len(e.payload)+len(e.effect) <= maxPayload
}

// replicaLog is what a member still has to pass on of one replicated type, in the order in
// which it applied it. That order is causal, so a peer that follows it stays causal too.
// The entries live only in the storage. The node's lock covers the fields that change.
type replicaLog struct {
	n      *Node
	layout layout
	prefix []byte
	apply  func(entry) error // takes in a peer's entry

	first, next uint64   // the entries' indexes are in [first, next)
	held        uint64   // their number; a state-based log has holes
	vector      []uint64 // by source, the last message applied here
	changed     bool     // one of the above has, in the open batch

	sealed, durable uint64 // next, as of the batch being committed and the last one that was
	pushers         []*pusher
	trimmable       signal
}

// signal wakes one goroutine, now or when it next waits.
type signal chan struct{}

func newSignal() signal { return make(signal, 1) }

func (s signal) raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// await reports whether the signal came before the node stopped.
func (n *Node) await(s signal) bool {
	select {
	case <-s:
		return true
	case <-n.ctx.Done():
		return false
	}
}

func openLog(n *Node, layout layout) (*replicaLog, error) {
	l := &replicaLog{
		n: n, layout: layout, prefix: prefix(spaceLog, layout.name),
		first: 1, next: 1, vector: make([]uint64, n.members), trimmable: newSignal(),
	}
	data, _, err := n.get(prefix(spaceHead, layout.name))
	if err != nil {
		return nil, err
	}
	if data != nil {
		in := wire.NewReader(data)
		l.first, l.next, l.held = wire.ReadUint[uint64](in), wire.ReadUint[uint64](in), wire.ReadUint[uint64](in)
		if l.vector = l.readVector(in); in.Close() != nil {
			return nil, damaged("the log of service " + layout.name)
		}
	}
	l.sealed, l.durable = l.next, l.next
	for _, peer := range n.peers() {
		if !l.follows() || peer == 0 {
			l.pushers = append(l.pushers, &pusher{log: l, peer: peer, cursor: l.first, acked: make([]uint64, n.members), wake: newSignal()})
		}
	}
	l.trimmable.raise()
	return l, nil
}

// follows reports whether this member takes its order from member 0. Its log then holds only its own messages, on their way there.
func (l *replicaLog) follows() bool { return l.layout.mode == modeTotal && l.n.self != 0 }

func (l *replicaLog) writeVector(w *wire.Writer) {
	for _, sequence := range l.vector {
		wire.WriteUint(w, sequence)
	}
}

func (l *replicaLog) readVector(in *wire.Reader) []uint64 {
	vector := make([]uint64, l.n.members)
	for source := range vector {
		vector[source] = wire.ReadUint[uint64](in)
	}
	return vector
}

func (l *replicaLog) keyAt(index uint64) []byte {
	return binary.BigEndian.AppendUint64(l.prefix, index)
}

func (l *replicaLog) latestKey(key []byte) []byte {
	return append(prefix(spaceLatest, l.layout.name), key...)
}

// seal adds the log's head to a batch that is about to be committed.
func (l *replicaLog) seal() {
	if l.changed {
		l.putHead()
	}
	l.changed, l.sealed = false, l.next
}

func (l *replicaLog) putHead() {
	var w wire.Writer
	wire.WriteUint(&w, l.first)
	wire.WriteUint(&w, l.next)
	wire.WriteUint(&w, l.held)
	l.writeVector(&w)
	l.n.put(prefix(spaceHead, l.layout.name), w.Bytes())
}

// touch makes sure that a commit will come, even if nothing but the head has changed.
func (l *replicaLog) touch() {
	if !l.changed {
		l.changed = true
		l.putHead()
	}
}

func (l *replicaLog) committed() {
	if l.durable == l.sealed {
		return
	}
	l.durable = l.sealed
	l.trimmable.raise()
	for _, p := range l.pushers {
		p.wake.raise()
	}
}

func (l *replicaLog) append(e entry) *batch {
	l.next++
	l.held++
	l.changed = true
	return l.n.put(l.keyAt(l.next-1), e.encode())
}

// publish logs a message of this member's.
func (l *replicaLog) publish(key []byte, m Message, gathered bool) *batch {
	self := l.n.self
	sequence := l.next
	if !l.follows() {
		l.vector[self]++
		sequence = l.vector[self]
	}
	return l.append(entry{uint(self), sequence, gathered, key, m.Effect, m.Args})
}

// keepState makes a step's change, and logs the new state in place of the key's earlier one.
func (l *replicaLog) keepState(o outcome, key []byte, holder uint) (*batch, error) {
	n, latest := l.n, l.latestKey(key)
	old, _, err := n.get(latest)
	if err != nil {
		return nil, err
	}
	if old != nil {
		n.put(slices.Concat(l.prefix, old), nil)
		l.held--
	}
	n.put(latest, binary.BigEndian.AppendUint64(nil, l.next))
	l.append(entry{source: holder, key: key, payload: o.value[1:]})
	return n.keep(o), nil
}

// scan visits the stored entries with indexes in [from, to), without the node's lock. It reports whether it could.
func (l *replicaLog) scan(from, to uint64, visit func(index uint64, e entry, data []byte) bool) bool {
	var bad error
	err := l.n.storage.Scan(l.keyAt(from), l.keyAt(to), func(key, data []byte) bool {
		e, ok := l.decode(data)
		if !ok || len(key) != len(l.prefix)+8 {
			bad = damaged("the log of service " + l.layout.name)
			return false
		}
		return visit(binary.BigEndian.Uint64(key[len(l.prefix):]), e, data)
	})
	if err != nil {
		bad = fmt.Errorf("reading the storage: %w", err)
	}
	if bad != nil {
		l.n.fail(bad)
	}
	return bad == nil
}

const (
	trimPause = 20 * time.Millisecond // lets deletions gather, so that they cause few commits
	trimBatch = 1024
)

func (l *replicaLog) trimLoop() {
	for l.n.await(l.trimmable) && sleep(l.n.ctx, trimPause) {
		for more := true; more; {
			more = l.trim()
		}
	}
}

// trim deletes some entries that every peer has, and reports whether there may be more.
func (l *replicaLog) trim() bool {
	n := l.n
	n.mu.Lock()
	from, to := l.first, l.durable
	for _, p := range l.pushers {
		to = min(to, p.cursor)
	}
	n.mu.Unlock()
	if from >= to {
		return false
	}

	keys := map[uint64][]byte{}
	ok := l.scan(from, to, func(index uint64, e entry, _ []byte) bool {
		if keys[index] = bytes.Clone(e.key); len(keys) == trimBatch {
			to = index + 1
		}
		return len(keys) < trimBatch
	})
	if !ok {
		return false
	}
	b, err := l.drop(keys, to)
	return err == nil && len(keys) == trimBatch && b.wait(n.ctx) == nil
}

// drop deletes the entries below an index, given their keys by index.
func (l *replicaLog) drop(keys map[uint64][]byte, below uint64) (*batch, error) {
	n := l.n
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.stopped != nil {
		return nil, n.stopped
	}
	for index, key := range keys {
		at := l.keyAt(index)
		if l.layout.mode == modeMerged {
			latest, _, err := n.get(l.latestKey(key))
			if err != nil {
				return nil, err
			}
			if !bytes.Equal(latest, at[len(l.prefix):]) {
				continue // a later state has replaced it since the scan
			}
			n.put(l.latestKey(key), nil)
		}
		n.put(at, nil)
		l.held--
		l.changed = true
	}
	l.first = below
	l.touch()
	return n.open, nil
}
