// Package orset is an operation-based replicated type, which the refused variants in ../refused/orset add to.
package orset

import "github.com/movercheck/movercheck/actions"

type (
	Replica int
	Element int
)

type Tag struct {
	Source  Replica
	Number  int8
	Element Element
}

type State struct {
	Tags    actions.Set[Tag]
	Issued  int8
	Pending int8
	Touches int8
}

//mover:operation self=r effect=Insert
func (s *State) Add(r Replica, e Element) Tag {
	s.Issued++
	return Tag{r, s.Issued, e}
}

//mover:effect
func (s *State) Insert(tag Tag) { s.Tags.Add(tag) }

//mover:operation effect=Erase
func (s *State) Remove(e Element) (tags actions.Set[Tag]) {
	for tag := range actions.All[Tag]() {
		if s.Tags.Has(tag) && tag.Element == e {
			tags.Add(tag)
		}
	}
	return tags
}

//mover:effect
func (s *State) Erase(tags actions.Set[Tag]) {
	for tag := range actions.All[Tag]() {
		if tags.Has(tag) {
			s.Tags.Remove(tag)
		}
	}
}

//mover:operation self=r
func (s *State) Touch(times int8, r Replica, twice bool) { s.Pending += times }

//mover:send self=r effect=Touched
func (s *State) Flush(r Replica) (Replica, int8) {
	actions.Assume(s.Pending != 0)
	pending := s.Pending
	s.Pending = 0
	return r, pending
}

//mover:effect self=r
func (s *State) Touched(from, r Replica, times int8) {
	if from != r {
		s.Touches += times
	}
}

//mover:query
func (s *State) Lookup(e Element) bool {
	for tag := range actions.All[Tag]() {
		if s.Tags.Has(tag) && tag.Element == e {
			return true
		}
	}
	return false
}

//mover:restart
func (s *State) Restart() { s.Pending = 0 }

// Promise says that an add wins over the removes that had not seen it.
func (s *State) Promise(e Element) bool {
	present := false
	for add, added := range actions.Seen[Element](s.Add) {
		if added != e || s.removed(add, e) {
			continue
		}
		present = true
		break
	}
	return s.Lookup(e) == present
}

func (s *State) removed(add actions.Op, e Element) bool {
	for remove, args := range actions.Seen[struct{ Element Element }](s.Remove) {
		if args.Element == e && add.Before(remove) {
			return true
		}
	}
	return false
}
