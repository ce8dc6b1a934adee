package eval

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// situation is what two moments of a search must share to be one state.
// It leaves out the threads' locals, since those that no longer matter may differ.
type situation struct {
	fields  []ir.Value
	threads []position
	pending []instance
}

// position is where a thread stands in its code.
type position struct {
	pause    *ir.Pause
	rounds   []int
	finished bool
}

func (s *system) situation() situation {
	now := situation{fields: s.main.snapshot(), pending: slices.Clone(s.pending)}
	for _, c := range s.threads {
		now.threads = append(now.threads, position{c.pausedAt, c.rounds, c.finished})
	}
	return now
}

func (a situation) equal(b situation) bool {
	return slices.EqualFunc(a.fields, b.fields, ir.Value.Equal) && slices.EqualFunc(a.threads, b.threads, position.equal) && sameTasks(a.pending, b.pending)
}

func (a position) equal(b position) bool {
	return a.pause == b.pause && a.finished == b.finished && slices.Equal(a.rounds, b.rounds)
}

func (a instance) equal(b instance) bool {
	return a.fn == b.fn && slices.EqualFunc(a.args, b.args, ir.Value.Equal)
}

// sameTasks compares two bags.
func sameTasks(these, those []instance) bool {
	left := slices.Clone(those)
	for _, task := range these {
		i := slices.IndexFunc(left, task.equal)
		if i < 0 {
			return false
		}
		left = slices.Delete(left, i, i+1)
	}
	return len(left) == 0
}
