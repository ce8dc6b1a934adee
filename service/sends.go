package service

import (
	"errors"
	"fmt"
	"slices"
	"time"
)

const (
	sendPause   = 2 * time.Millisecond // lets updates gather into one message
	blockedWait = time.Second          // before a blocked Send is tried again, unless its key is updated
	maxDue      = 4096
)

// unsent tracks the keys with updates that no message has carried yet. The marks
// in the storage are the truth; due only spares a scan of them. The node's lock covers it.
type unsent struct {
	prefix []byte
	wake   signal
	due    map[string]struct{}
	rescan bool // due may be missing some keys
}

func newUnsent(service string) unsent {
	u := unsent{prefix: prefix(spaceUnsent, service), wake: newSignal(), due: map[string]struct{}{}, rescan: true}
	u.wake.raise()
	return u
}

func (u *unsent) mark(n *Node, key []byte) *batch {
	if _, ok := u.due[string(key)]; !ok && len(u.due) < maxDue {
		u.due[string(key)] = struct{}{}
	} else if !ok {
		u.rescan = true
	}
	u.wake.raise()
	return n.put(slices.Concat(u.prefix, key), []byte{stateMark})
}

func (r *Replica[S]) sendLoop() {
	n, u := r.log.n, &r.unsent
	var retry <-chan time.Time
	for {
		rescan := false
		select {
		case <-u.wake:
		case <-retry:
			retry, rescan = nil, true
		case <-n.ctx.Done():
			return
		}
		sleep(n.ctx, sendPause)

		n.mu.Lock()
		due, marked := u.due, n.latest()
		rescan = rescan || u.rescan
		u.due, u.rescan = map[string]struct{}{}, false
		n.mu.Unlock()

		all := true
		if rescan {
			all = marked.wait(n.ctx) == nil && r.sendMarked()
		} else {
			for key := range due {
				all = r.send(key) && all
			}
		}
		if !all && retry == nil {
			retry = time.After(blockedWait)
		}
	}
}

// sendMarked sends for every committed mark, a page at a time, and reports whether it has cleared them all.
func (r *Replica[S]) sendMarked() bool {
	n, marks := r.log.n, r.unsent.prefix
	all := true
	for from := marks; n.ctx.Err() == nil; {
		var keys []string
		err := n.storage.Scan(from, prefixEnd(marks), func(key, _ []byte) bool {
			keys = append(keys, string(key[len(marks):]))
			return len(keys) < maxDue
		})
		if err != nil {
			n.fail(fmt.Errorf("reading the storage: %w", err))
		}
		for _, key := range keys {
			all = r.send(key) && all
		}
		if len(keys) < maxDue {
			break
		}
		from = slices.Concat(marks, []byte(keys[len(keys)-1]), []byte{0})
	}
	return all
}

// send runs the Sends on a marked key, and reports whether the mark is gone. In the
// model one message stands for all the updates so far, so the first to succeed is the last to run.
func (r *Replica[S]) send(name string) bool {
	l, n, key := r.log, r.log.n, []byte(name)
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.stopped != nil || n.overloaded() {
		return false
	}
	mark := slices.Concat(r.unsent.prefix, key)
	if marked, _, err := n.get(mark); marked == nil {
		return err == nil
	}
	for _, send := range r.sends {
		var m Message
		o, err := r.states.try(key, n.self, func(s *S, step *Step) (err error) {
			if m, err = send(s, step); err != nil || m.Effect == "" {
				return err
			}
			return r.check(m)
		})
		switch {
		case n.stopped != nil:
			return false
		case err == nil:
			n.keep(o)
			n.put(mark, nil)
			if m.Effect != "" {
				l.publish(key, m, true)
			}
			return true
		case !errors.Is(err, ErrBlocked):
			l.complain("a send failed, so this key's updates have not reached the peers", key, err)
		}
	}
	return false
}
