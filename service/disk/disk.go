// Package disk keeps a member's state in a folder, with Pebble.
//
// [Open] returns a service.Storage that syncs every commit, and holds about
// 100 MiB of memory however much it stores. Errors in background work go to
// slog's default logger. If a commit cannot be written or synced, Pebble ends the
// process, because nobody can tell any more what is on the disk.
package disk

import (
	"bytes"
	"errors"
	"fmt"
	"sync"

	"github.com/cockroachdb/pebble/v2"

	"github.com/movercheck/movercheck/service"
)

var errClosed = errors.New("disk: the storage is closed")

// Storage is a service.Storage in a folder. It is safe for concurrent use.
// A read may see a commit that has not yet returned, and so is not yet durable.
type Storage struct {
	db   *pebble.DB
	lock *pebble.Lock

	// Not a read-write lock, which would deadlock a Scan that calls Get during Close.
	mu     sync.Mutex
	closed bool
	users  sync.WaitGroup
}

var _ service.Storage = (*Storage)(nil)

// enter keeps the database open until users.Done, as Pebble panics if used when closed.
func (s *Storage) enter() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.closed {
		s.users.Add(1)
	}
	return !s.closed
}

// Get returns a key's value, or nil if it has none. The caller may keep the result.
func (s *Storage) Get(key []byte) ([]byte, error) {
	if !s.enter() {
		return nil, errClosed
	}
	defer s.users.Done()
	value, closer, err := s.db.Get(key)
	if errors.Is(err, pebble.ErrNotFound) {
		return nil, nil
	} else if err != nil {
		return nil, wrap("get", err)
	}
	value = bytes.Clone(value)
	return value, wrap("get", closer.Close())
}

// Scan visits the keys in [from, to) in order, as they were when it began, until
// visit returns false. The bytes that visit gets are good only until it returns.
func (s *Storage) Scan(from, to []byte, visit func(key, value []byte) bool) (err error) {
	if !s.enter() {
		return errClosed
	}
	defer s.users.Done()
	if bytes.Compare(from, to) >= 0 {
		return nil
	}
	iter, err := s.db.NewIter(&pebble.IterOptions{LowerBound: from, UpperBound: to})
	if err != nil {
		return wrap("scan", err)
	}
	defer func() { err = wrap("scan", errors.Join(err, iter.Close())) }()
	for ok := iter.First(); ok; ok = iter.Next() {
		if value, err := iter.ValueAndErr(); err != nil || !visit(iter.Key(), value) {
			return err
		}
	}
	return nil
}

// Commit makes all the changes or none, and returns once they would survive a crash.
func (s *Storage) Commit(changes []service.Change) error {
	if !s.enter() {
		return errClosed
	}
	defer s.users.Done()
	batch := s.db.NewBatch()
	defer func() { _ = batch.Close() }()
	for _, change := range changes {
		var err error
		switch {
		case change.Value == nil:
			err = batch.Delete(change.Key, nil)
		case len(change.Value) == 0:
			err = fmt.Errorf("the value for key %q is empty", change.Key)
		default:
			err = batch.Set(change.Key, change.Value, nil)
		}
		if err != nil {
			return wrap("commit", err)
		}
	}
	return wrap("commit", batch.Commit(pebble.Sync))
}

// Close waits for the calls in progress, and gives up the folder.
// Later calls fail, except that closing again does nothing.
func (s *Storage) Close() error {
	s.mu.Lock()
	closed := s.closed
	s.closed = true
	s.mu.Unlock()
	if closed {
		return nil
	}
	s.users.Wait()
	return wrap("close", errors.Join(s.db.Close(), s.lock.Close()))
}

func wrap(doing string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("disk: %s: %w", doing, err)
}
