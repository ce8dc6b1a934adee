package eval

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// MoverKind is the sort of thing that can move in a search.
type MoverKind byte

// The kinds of mover.
const (
	Start       MoverKind = 's' // Init, which moves first and only then
	Thread      MoverKind = 't'
	Environment MoverKind = 'e'
	Pending     MoverKind = 'p'
	Test        MoverKind = 'c' // Check, and AtRest where nothing is pending
)

// Mover is one of the things that may move from a Position.
type Mover struct {
	Kind  MoverKind
	Index int // among those of its kind
}

// Position is the end of a run of a search. It is never changed, so runs may branch from it.
type Position struct {
	Before  *Position // nil before Init
	Mover   Mover
	Move    obligation.Move
	Picks   []int // the move's choices: for each scalar, its place in its domain
	Opening int   // how many of Picks came before the move's first event, and so say which call it is
	Events  []Event
	State   []ir.Value
	Failure ir.Stmt // if the move failed; nothing can follow

	pending  []instance // sorted, so that a task's number does not depend on the order of the posts
	monitor  obligation.Monitor
	finished []bool
}

// Origin is the position before Init.
func Origin(search *obligation.Search) *Position {
	return &Position{State: ZeroState(search.Fields), monitor: search.Monitor, finished: make([]bool, len(search.Threads))}
}

// Movers lists what might move next, each with what it runs.
func (p *Position) Movers(search *obligation.Search) (movers []Mover, moves []obligation.Move) {
	add := func(kind MoverKind, index int, move obligation.Move) {
		movers, moves = append(movers, Mover{kind, index}), append(moves, move)
	}
	if p.Failure != nil {
		return nil, nil
	}
	if p.Before == nil {
		add(Start, 0, obligation.Move{Thread: -1, Task: search.Init})
		return movers, moves
	}
	for i, finished := range p.finished {
		if !finished {
			add(Thread, i, obligation.Move{Thread: i})
		}
	}
	for i, task := range p.pending {
		if i == 0 || !task.equal(p.pending[i-1]) {
			add(Pending, i, obligation.Move{Thread: -1, Task: task.fn, Args: task.args})
		}
	}
	for i, task := range search.Environment {
		add(Environment, i, obligation.Move{Thread: -1, Task: task})
	}
	if search.Check != nil {
		add(Test, 0, obligation.Move{Thread: -1, Task: search.Check})
	}
	if search.AtRest != nil && len(p.pending) == 0 {
		add(Test, 1, obligation.Move{Thread: -1, Task: search.AtRest})
	}
	return movers, moves
}

// MoverOf finds the mover that would make a move, whatever its choices.
func (p *Position) MoverOf(search *obligation.Search, move obligation.Move) (Mover, bool) {
	movers, moves := p.Movers(search)
	i := slices.IndexFunc(moves, func(m obligation.Move) bool {
		return m.Thread == move.Thread && (m.Thread >= 0 || instance{m.Task, m.Args}.equal(instance{move.Task, move.Args}))
	})
	if i < 0 {
		return Mover{}, false
	}
	return movers[i], true
}

// Path lists the positions of the run, from the one after Init to this.
func (p *Position) Path() []*Position {
	var path []*Position
	for ; p.Before != nil; p = p.Before {
		path = append(path, p)
	}
	slices.Reverse(path)
	return path
}

// SamePending reports whether the same calls are yet to land in both.
func (p *Position) SamePending(other *Position) bool { return sameTasks(p.pending, other.pending) }
