package model

import (
	"testing"

	"github.com/movercheck/movercheck/actions"
)

// The proof shows that a lookup ends. This shows that the fingers make it short.
func TestEveryLookupTakesFewForwards(t *testing.T) {
	for mask := 1; mask < 1<<size; mask++ {
		s := ringOf(mask)
		for asker := range s.Fingers {
			for key := range ID(size) {
				if forwards(s, asker, key) > bits {
					t.Errorf("on the ring %08b, node %d takes more than %d forwards to find key %d", mask, asker, bits, key)
				}
			}
		}
	}
}

func ringOf(mask int) *State {
	var ring actions.Set[ID]
	for n := range ID(size) {
		if mask>>n&1 == 1 {
			ring.Add(n)
		}
	}
	s := &State{Ring: ring, Fingers: map[ID][bits]ID{}, Inbox: map[Slot]Message{}}
	for n := range ID(size) {
		if ring.Has(n) {
			s.Fingers[n] = fingers(ring, n)
		}
	}
	return s
}

// forwards counts the times that a lookup is passed on, and stops at size.
func forwards(s *State, asker, key ID) int {
	to, m := asker, Message{FindPredecessor, key, asker}
	for count := range size {
		s.Deliver(to, 0, m)
		if to, m = s.Process(to, 0); m.Kind == Predecessor {
			return count
		}
	}
	return size
}
