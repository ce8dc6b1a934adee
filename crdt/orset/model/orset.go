// Package model is an operation-based observed-remove set, after Shapiro, Preguiça, Baquero and Zawirski.
//
// Each add gets a tag of its own, and a remove takes the tags that it has seen,
// so an add wins over a concurrent remove. Causal delivery puts each add before
// the removes that name it, which is why no tombstone is needed.
package model

import "github.com/movercheck/movercheck/actions"

type (
	// Element is what the set holds.
	Element string
	// Tag names one add.
	Tag uint64
)

// State is one replica.
type State struct {
	Tags map[Element]actions.Set[Tag]
}

// Add puts e in the set.
//
//mover:operation effect=Insert
func (s *State) Add(e Element) (Element, Tag) { return e, actions.Fresh[Tag]() }

// Insert is the effect of Add.
//
//mover:effect
func (s *State) Insert(e Element, tag Tag) {
	tags := s.Tags[e]
	tags.Add(tag)
	s.Tags[e] = tags
}

// Remove undoes every add of e that this replica has seen.
//
//mover:operation effect=Erase
func (s *State) Remove(e Element) (Element, actions.Set[Tag]) { return e, s.Tags[e] }

// Erase is the effect of Remove.
//
//mover:effect
func (s *State) Erase(e Element, tags actions.Set[Tag]) { s.Tags[e] = s.Tags[e].Minus(tags) }

// Lookup reports whether e is in the set.
//
//mover:query
func (s *State) Lookup(e Element) bool { return s.Tags[e].Len() > 0 }

// AddWins is the promise: e is in the set if some add of it has escaped every remove.
func (s *State) AddWins(e Element) bool { return s.Lookup(e) == (s.liveAdds(e) > 0) }

// NoTombstones is a promise too: the replica keeps one tag for each such add, and nothing else.
func (s *State) NoTombstones(e Element) bool { return s.Tags[e].Len() == s.liveAdds(e) }

func (s *State) liveAdds(e Element) (n int) {
	for add, added := range actions.Seen[Element](s.Add) {
		live := added == e
		for remove, removed := range actions.Seen[Element](s.Remove) {
			live = live && (removed != e || !add.Before(remove))
		}
		if live {
			n++
		}
	}
	return n
}

// SurvivedARemove is a witness: e is in the set after a remove that was concurrent with its add.
func (s *State) SurvivedARemove(e Element) bool {
	for add, added := range actions.Seen[Element](s.Add) {
		for remove, removed := range actions.Seen[Element](s.Remove) {
			if added == e && removed == e && !add.Before(remove) && !remove.Before(add) {
				return s.Lookup(e)
			}
		}
	}
	return false
}
