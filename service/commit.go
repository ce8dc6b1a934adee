package service

import (
	"context"
	"fmt"
)

// maxPending is the most bytes of changes and replies that may wait for a commit.
const maxPending = 64 << 20

// batch is the changes of many steps, which go to one Storage.Commit. Batches are
// committed in order. Whoever has seen a change must wait for its batch before telling anyone.
type batch struct {
	number  uint64
	changes []Change
	index   map[string]int // into changes
	replies []heldReply
	bytes   int

	done chan struct{} // closed once err is final
	err  error
}

type heldReply struct {
	reply []byte
	send  func([]byte)
}

func newBatch(number uint64, size int) *batch {
	return &batch{
		number:  number,
		changes: make([]Change, 0, size),
		index:   make(map[string]int, size),
		replies: make([]heldReply, 0, size),
		done:    make(chan struct{}),
	}
}

// later returns the batch that commits last. A nil batch is one that is already committed.
func later(a, b *batch) *batch {
	if a == nil || b != nil && b.number > a.number {
		return b
	}
	return a
}

// wait returns nil once the batch is committed. It is called without the node's lock.
func (b *batch) wait(ctx context.Context) error {
	if b == nil {
		return nil
	}
	select {
	case <-b.done:
		return b.err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// get returns a key's latest value, and its batch if that is not yet committed.
// Like the other methods down to commitLoop, it needs the node's lock.
func (n *Node) get(key []byte) ([]byte, *batch, error) {
	for _, b := range [...]*batch{n.open, n.committing} {
		if b != nil {
			if i, ok := b.index[string(key)]; ok {
				return b.changes[i].Value, b, nil
			}
		}
	}
	if value, ok := n.cache.get(key); ok {
		return value, nil, nil
	}
	value, err := n.storage.Get(key)
	if err != nil {
		return nil, nil, n.halt(fmt.Errorf("reading the storage: %w", err))
	}
	n.cache.put(string(key), value)
	return value, nil, nil
}

// put adds a change to the open batch, and returns that. It copies the key and keeps the value.
func (n *Node) put(key, value []byte) *batch {
	b := n.open
	b.bytes += len(value)
	if i, ok := b.index[string(key)]; ok {
		b.bytes -= len(b.changes[i].Value)
		b.changes[i].Value = value
		return b
	}
	b.index[string(key)] = len(b.changes)
	b.changes = append(b.changes, Change{append([]byte(nil), key...), value})
	b.bytes += 2*len(key) + itemBytes
	if len(b.changes) == 1 {
		n.work.Signal()
	}
	return b
}

// pending returns b, or nil if it is already committed.
func (n *Node) pending(b *batch) *batch {
	if b == n.open || b == n.committing {
		return b
	}
	return nil
}

// latest is the batch after which all changes so far are committed.
func (n *Node) latest() *batch {
	if len(n.open.changes) > 0 {
		return n.open
	}
	return n.committing
}

func (n *Node) overloaded() bool {
	bytes := n.open.bytes
	if n.committing != nil {
		bytes += n.committing.bytes
	}
	return bytes > maxPending
}

// commitLoop commits whatever has gathered during the last commit, until the node has stopped and nothing is left.
func (n *Node) commitLoop() {
	defer close(n.drained)
	for b := n.seal(); b != nil; b = n.seal() {
		// After a failure nobody knows what the storage holds, so nothing more may be built on it.
		err := n.commitErr
		if err == nil {
			if err = n.storage.Commit(b.changes); err != nil {
				err = fmt.Errorf("committing to the storage: %w", err)
			}
		}
		for _, r := range n.finish(b, err) {
			if err != nil {
				r.reply = failure(fmt.Errorf("%w: %v", ErrIndeterminate, err.Error()))
			}
			r.send(r.reply)
		}
	}
}

// seal waits for some changes and takes them. It returns nil if there will be no more.
func (n *Node) seal() *batch {
	n.mu.Lock()
	defer n.mu.Unlock()
	for len(n.open.changes) == 0 {
		if n.stopped != nil {
			return nil
		}
		n.work.Wait()
	}
	for _, l := range n.logs {
		l.seal()
	}
	b := n.open
	n.open, n.committing = newBatch(b.number+1, min(len(b.changes), 256)), b
	return b
}

// finish records how a commit went, and returns the replies that waited for it.
func (n *Node) finish(b *batch, err error) []heldReply {
	n.mu.Lock()
	defer n.mu.Unlock()
	if err != nil {
		n.commitErr = err
		_ = n.halt(err)
	} else {
		n.stats.Commits++
		n.stats.Changes += uint64(len(b.changes))
		for key, i := range b.index {
			if key[0] != spaceLog { // the log is only ever scanned
				n.cache.put(key, b.changes[i].Value)
			}
		}
		for _, l := range n.logs {
			l.committed()
		}
	}
	replies := b.replies
	n.committing, b.changes, b.index, b.replies, b.err = nil, nil, nil, nil, err
	close(b.done)
	return replies
}
