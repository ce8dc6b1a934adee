package actions

import "slices"

// Seq is a finite sequence whose zero value is empty. Unlike a slice it is a
// value: changing one copy never changes another.
type Seq[T comparable] struct {
	items []T // never changed in place
}

// SeqOf returns the sequence of the given items. It is for code outside a model.
func SeqOf[T comparable](items ...T) Seq[T] { return Seq[T]{slices.Clone(items)} }

// Len is the number of items.
func (s Seq[T]) Len() int { return len(s.items) }

// At returns item i, counted from 0. It panics if there is none.
func (s Seq[T]) At(i int) T { return s.items[i] }

// Append adds x at the end.
func (s *Seq[T]) Append(x T) { s.items = append(slices.Clip(s.items), x) }

// PopFront removes the first item and returns it. It panics if there is none.
func (s *Seq[T]) PopFront() T {
	first := s.items[0]
	s.items = s.items[1:]
	return first
}

// Equal reports whether the sequences have the same items in the same order.
func (s Seq[T]) Equal(other Seq[T]) bool { return slices.Equal(s.items, other.items) }
