// Package board is a notice board behind a lock. Its comments and strings try to break out of a page.
package board

import "github.com/movercheck/movercheck/actions"

type (
	Thread int
	Note   string
)

type State struct {
	Locked bool
	Owner  Thread
	Note   Note
	Bell   bool
}

// Edit is </code></div><script>window.hacked = "comment"</script>
//
//mover:procedure linear=t
func (s *State) Edit(t Thread, note Note) {
	s.Acquire(t)
	s.replace(t, note)
	s.Release(t)
	actions.Yield()
	s.Ring()
}

func (s *State) replace(t Thread, note Note) {
	if s.Peek(t) != note {
		s.Pin(t, note)
	}
}

//mover:action linear=t
func (s *State) Acquire(t Thread) {
	actions.Assume(!s.Locked)
	s.Locked, s.Owner = true, t
}

//mover:action linear=t
func (s *State) Release(t Thread) {
	actions.Assert(s.Locked && s.Owner == t)
	s.Locked = false
}

// Peek is <img src=x onerror="window.hacked = 'image'"> {{.}}
//
//mover:action linear=t
func (s *State) Peek(t Thread) Note {
	// no gate
	return s.Note
}

//mover:action linear=t
func (s *State) Pin(t Thread, note Note) {
	actions.Assert(s.Locked && s.Owner == t && note != "</style><svg onload=window.hacked=1>")
	s.Note = note
}

//mover:action
func (s *State) Ring() { s.Bell = !s.Bell }
