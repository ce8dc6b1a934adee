// Package snapshot reads several cells at one instant, without a lock.
//
// Each write raises its cell's version. A scan reads all the cells twice, and starts again if any version has changed.
package snapshot

import "github.com/movercheck/movercheck/actions"

const cells = 2

type (
	// Index numbers the cells.
	Index int
	// Value is what a cell holds.
	Value int
	// Version counts the writes to a cell.
	Version int
)

// Cell is read and written in one step.
type Cell struct {
	Value   Value
	Version Version
}

// State is the memory.
type State struct{ Mem [cells]Cell }

// Write may happen at any time.
//
//mover:action
func (s *State) Write(i Index, v Value) {
	actions.Assume(s.Mem[i].Version < 1<<63-1) // a version never wraps
	s.Mem[i] = Cell{v, s.Mem[i].Version + 1}
}

// Scan returns values that the cells held together.
//
//mover:procedure
func (s *State) Scan() (values [cells]Value) {
	for {
		var first [cells]Cell
		for i := range Index(cells) {
			first[i] = s.Read(i)
		}
		clean := true
		for i := range Index(cells) {
			second := s.Reread(i)
			clean = clean && unchanged(first[i], second)
			values[i] = second.Value
		}
		if clean {
			return values
		}
		actions.Yield()
	}
}

func unchanged(first, second Cell) bool { return first.Version == second.Version }

// Read is a read of the first pass.
//
//mover:action
func (s *State) Read(i Index) Cell { return s.Mem[i] }

// Reread is the same read in the second pass, which the proof moves the other way.
//
//mover:action
func (s *State) Reread(i Index) Cell { return s.Mem[i] }

// ReadOlder abstracts Read. It may return anything with an older version, so it can come after a write.
//
//mover:spec
func (s *State) ReadOlder(i Index) Cell {
	c := actions.Choose[Cell]()
	actions.Assume(c == s.Mem[i] || c.Version < s.Mem[i].Version)
	return c
}

// ReadNewer abstracts Reread. It may return anything with a newer version, so it can come before a write.
//
//mover:spec
func (s *State) ReadNewer(i Index) Cell {
	c := actions.Choose[Cell]()
	actions.Assume(c == s.Mem[i] || c.Version > s.Mem[i].Version)
	return c
}

// AtomicScan is what Scan promises.
//
//mover:spec
func (s *State) AtomicScan() (values [cells]Value) {
	for i, c := range s.Mem {
		values[i] = c.Value
	}
	return values
}
