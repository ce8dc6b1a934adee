package actions

import (
	"iter"
	"maps"
)

// Set is a finite set whose zero value is empty. Unlike a map it is a value:
// changing one copy never changes another.
type Set[T comparable] struct {
	members map[T]bool // never changed once it is shared
}

// SetOf returns the set of the given members. It is for code outside a model.
func SetOf[T comparable](members ...T) Set[T] {
	set := Set[T]{make(map[T]bool, len(members))}
	for _, x := range members {
		set.members[x] = true
	}
	return set
}

// Members yields the members in no order. It is for code outside a model.
func (s Set[T]) Members() iter.Seq[T] { return maps.Keys(s.members) }

// Has reports whether x is in the set.
func (s Set[T]) Has(x T) bool { return s.members[x] }

// Len is the number of members.
func (s Set[T]) Len() int { return len(s.members) }

// Add puts x in the set.
func (s *Set[T]) Add(x T) { *s = s.Union(Set[T]{map[T]bool{x: true}}) }

// Remove takes x out of the set.
func (s *Set[T]) Remove(x T) {
	s.members = maps.Clone(s.members)
	delete(s.members, x)
}

// Union returns the members of either set.
func (s Set[T]) Union(other Set[T]) Set[T] {
	members := make(map[T]bool, len(s.members)+len(other.members))
	maps.Copy(members, s.members)
	maps.Copy(members, other.members)
	return Set[T]{members}
}

// Minus returns the members that are not in other.
func (s Set[T]) Minus(other Set[T]) Set[T] {
	members := maps.Clone(s.members)
	maps.DeleteFunc(members, func(x T, _ bool) bool { return other.members[x] })
	return Set[T]{members}
}

// SubsetOf reports whether every member is also in other.
func (s Set[T]) SubsetOf(other Set[T]) bool {
	for x := range s.members {
		if !other.members[x] {
			return false
		}
	}
	return true
}

// Equal reports whether the sets have the same members.
func (s Set[T]) Equal(other Set[T]) bool { return maps.Equal(s.members, other.members) }
