package fuzz

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// trial is a run that failed.
type trial struct {
	segments []segment // of a local obligation
	moves    []move
	passed   []ir.Value // of a search: the states that it went on from
	lasso    *obligation.Lasso
}

type move struct {
	thread int
	task   call
	lands  bool // the task is a pending one
	checks bool // the task is one of the search's checks
	picks  []pick
	// If the move never ends: how many of its last picks repeat, and the laps that it took to show that.
	repeats, laps int
}

// completed fills in a move from what the run has done since it began.
func (m *machine) completed(made move, began *record) move {
	made.picks, made.repeats, made.laps = slices.Clone(m.picks[len(began.picks):]), 0, 0
	if m.endless {
		made.repeats, made.laps = len(m.picks)-m.cycle.picks, len(m.laps)-len(began.laps)+1
	}
	return made
}

func (t *trial) witness() *obligation.Witness {
	w := &obligation.Witness{Lasso: t.lasso}
	for _, s := range t.segments {
		w.States = append(w.States, s.state.Items)
	}
	for _, m := range t.moves {
		move := obligation.Move{Thread: m.thread, Task: m.task.fn, Args: m.task.args, Laps: m.laps}
		for _, p := range m.picks {
			move.Choices = append(move.Choices, p.value)
		}
		if m.repeats > 0 {
			move.Cycle = move.Choices[len(move.Choices)-m.repeats:]
		}
		w.Moves = append(w.Moves, move)
	}
	return w
}

// inputs visits the states and the picks of a trial, which are all that decides its course.
func (t *trial) inputs(stateType *ir.Type, visit func(*ir.Type, *ir.Value)) {
	for i := range t.segments {
		visit(stateType, &t.segments[i].state)
	}
	for _, m := range t.moves {
		for i, p := range m.picks {
			visit(p.site.Var.Type, &m.picks[i].value)
		}
	}
}

// dropSegments leaves out the laps of a loop that lie between two Havocs. A pick that is made only once stays.
func (t *trial) dropSegments(from, to int) {
	picks := t.moves[0].picks
	first, end := t.segments[from].picks, t.segments[to].picks
	once := slices.DeleteFunc(slices.Clone(picks[first:end]), func(p pick) bool {
		return slices.ContainsFunc(picks[end:], func(later pick) bool { return later.site == p.site })
	})
	t.segments, t.moves[0].picks = slices.Delete(t.segments, from, to), slices.Concat(picks[:first], once, picks[end:])
}

func (t *trial) clone() *trial {
	twin := &trial{segments: slices.Clone(t.segments)}
	for _, m := range t.moves {
		m.picks = slices.Clone(m.picks)
		twin.moves = append(twin.moves, m)
	}
	return twin
}
