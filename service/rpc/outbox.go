package rpc

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// outbox queues messages for the one goroutine that writes to a stream.
type outbox struct {
	sends atomic.Uint64 // odd during a send, which shows a watcher whether it is stuck

	mu     sync.Mutex
	work   sync.Cond // wakes the writer
	room   sync.Cond // wakes awaitRoom
	queue  []message
	unsent load // of the queue
	due    bool // whether a frame should go, even an empty one
	closed bool
}

func newOutbox() *outbox {
	o := new(outbox)
	o.work.L, o.room.L = &o.mu, &o.mu
	return o
}

// put queues a message, unless that would leave more than limit bytes unsent.
func (o *outbox) put(m message, limit int) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.closed || o.unsent.bytes+len(m.data) > limit {
		return false
	}
	o.queue = append(o.queue, m)
	o.unsent.add(1, len(m.data))
	o.due = true
	o.work.Signal()
	return true
}

// poke makes sure that the other end hears something.
func (o *outbox) poke() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.due = true
	o.work.Signal()
}

// awaitRoom waits until less than limit is unsent. It reports false if the outbox is closed.
func (o *outbox) awaitRoom(limit load) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	for !o.closed && !o.unsent.below(limit) {
		o.room.Wait()
	}
	return !o.closed
}

// close drops what is queued, and stops the writer.
func (o *outbox) close() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.closed, o.queue = true, nil
	o.work.Signal()
	o.room.Signal()
}

// write sends frames until that fails or the outbox is closed.
func (o *outbox) write(send func(frame any) error) error {
	for o.awaitWork() {
		// Those who are about to queue something go first, which fills the frame.
		runtime.Gosched()
		frame := o.take()
		if frame == nil {
			break
		}
		o.sends.Add(1)
		err := send(&frame)
		o.sends.Add(1)
		if err != nil {
			return err
		}
	}
	return nil
}

func (o *outbox) awaitWork() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	for !o.closed && !o.due {
		o.work.Wait()
	}
	return !o.closed
}

// take makes the next frame, or returns nil if the outbox is closed. It takes no more
// than a frame, so that a writer stuck in a send holds nothing that close cannot free.
func (o *outbox) take() []byte {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.closed {
		return nil
	}
	frame, taken := encodeFrame(o.queue)
	o.unsent.add(-taken.count, -taken.bytes)
	left := copy(o.queue, o.queue[taken.count:])
	clear(o.queue[left:])
	o.queue, o.due = o.queue[:left], left > 0
	o.room.Signal()
	return frame
}
