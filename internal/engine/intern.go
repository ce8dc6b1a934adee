package engine

import "sync"

// interner numbers the parts of a search's states that have no fixed size. The
// numbers depend on timing, so nothing may be ordered by them.
type interner[T any] struct {
	account *account
	mu      sync.Mutex
	ids     map[string]int64
	items   []T
}

// newInterner gives first the number 0, under the given key.
func newInterner[T any](a *account, key string, first T) *interner[T] {
	return &interner[T]{account: a, ids: map[string]int64{key: 0}, items: []T{first}}
}

// view is one worker's cache of an interner, which spares it the lock.
type view[T any] struct {
	shared *interner[T]
	ids    map[string]int64
	items  []T
}

func (i *interner[T]) view() *view[T] { return &view[T]{shared: i, ids: map[string]int64{}} }

func (v *view[T]) id(key []byte, create func() T) int64 {
	if id, ok := v.ids[string(key)]; ok {
		return id
	}
	s, text := v.shared, string(key)
	s.account.reserve(2*entryOverhead + 10*len(key))
	s.mu.Lock()
	defer s.mu.Unlock()
	id, ok := s.ids[text]
	if !ok {
		id = int64(len(s.items))
		s.ids[text], s.items = id, append(s.items, create())
	}
	v.ids[text] = id
	return id
}

func (v *view[T]) item(id int64) T {
	if id >= int64(len(v.items)) {
		v.shared.mu.Lock()
		v.items = v.shared.items
		v.shared.mu.Unlock()
	}
	return v.items[id]
}
