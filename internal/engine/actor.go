package engine

import "github.com/movercheck/movercheck/internal/ir"

// actor is a function that a worker runs on states, with what the worker remembers of it.
type actor struct {
	kind  actorKind
	index int // among the threads
	fn    *ir.Func

	roots  []link // in the memo, by variant: a thread's frame, a task's call, or just 0
	credit int
	_      [64]byte // another core writes the next actor's credit
}

type actorKind int

const (
	environment actorKind = iota // Init too
	thread
	landing
	checks
)

// cast is the actors of one worker. A check that the search lacks is nil.
type cast struct {
	actors                        []*actor
	threads, environment, tasks   []*actor
	init, inEach, atRest, ifStuck *actor
}

func newCast(s *search) (c cast) {
	for i, fn := range s.Threads {
		c.threads = append(c.threads, c.add(thread, fn))
		c.threads[i].index = i
	}
	for _, fn := range s.Environment {
		c.environment = append(c.environment, c.add(environment, fn))
	}
	c.tasks = make([]*actor, len(s.taskIDs))
	for fn, id := range s.taskIDs {
		c.tasks[id] = c.add(landing, fn)
	}
	c.init, c.inEach, c.atRest, c.ifStuck = c.add(environment, s.Init), c.add(checks, s.Check), c.add(checks, s.AtRest), c.add(checks, s.Stuck)
	return c
}

func (c *cast) add(kind actorKind, fn *ir.Func) *actor {
	if fn == nil {
		return nil
	}
	a := &actor{kind: kind, fn: fn, credit: firstCredit}
	c.actors = append(c.actors, a)
	return a
}
