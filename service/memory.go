package service

import (
	"bytes"
	"math/bits"
	"math/rand/v2"
	"sync"
)

// NewMemoryStorage returns an empty Storage that lasts as long as the process.
func NewMemoryStorage() Storage {
	return &memory{head: item{next: make([]*item, levels)}}
}

const levels = 16

// memory is a skip list, since the logs are scanned too often to sort a map's keys each time.
type memory struct {
	mu   sync.RWMutex
	head item
}

type item struct {
	key, value []byte
	next       []*item // by level
}

// seek returns the first item from key on, and the last one before key at each level.
func (m *memory) seek(key []byte) (first *item, before [levels]*item) {
	at := &m.head
	for level := levels - 1; level >= 0; level-- {
		for at.next[level] != nil && bytes.Compare(at.next[level].key, key) < 0 {
			at = at.next[level]
		}
		before[level] = at
	}
	return at.next[0], before
}

func (m *memory) Get(key []byte) ([]byte, error) {
	m.mu.RLock()
	defer m.mu.RUnlock()
	if it, _ := m.seek(key); it != nil && bytes.Equal(it.key, key) {
		return bytes.Clone(it.value), nil
	}
	return nil, nil
}

func (m *memory) Scan(from, to []byte, visit func(key, value []byte) bool) error {
	m.mu.RLock()
	defer m.mu.RUnlock()
	it, _ := m.seek(from)
	for it != nil && bytes.Compare(it.key, to) < 0 && visit(it.key, it.value) {
		it = it.next[0]
	}
	return nil
}

func (m *memory) Commit(changes []Change) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, c := range changes {
		it, before := m.seek(c.Key)
		found := it != nil && bytes.Equal(it.key, c.Key)
		switch {
		case found && c.Value != nil:
			it.value = bytes.Clone(c.Value)
		case found:
			for level, next := range it.next {
				before[level].next[level] = next
			}
		case c.Value != nil:
			height := min(levels, 1+bits.TrailingZeros32(rand.Uint32())/2)
			it = &item{bytes.Clone(c.Key), bytes.Clone(c.Value), make([]*item, height)}
			for level := range it.next {
				it.next[level], before[level].next[level] = before[level].next[level], it
			}
		}
	}
	return nil
}
