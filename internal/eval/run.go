// Package eval is the reference evaluator: a plain walk over the IR, written to
// be obviously right rather than fast. It shares no execution code with the
// engine, and every counterexample is replayed on it before anyone sees it.
package eval

import (
	"fmt"
	"maps"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// ending is how a list of statements stopped.
type ending int

const (
	fellThrough ending = iota
	broke
	blocked
	accepted
	failed
)

// run is one thread of execution.
type run struct {
	world  obligation.World
	state  map[*ir.Var]ir.Value // shared by the threads of a search
	locals map[*ir.Var]ir.Value
	choose func(*ir.Choose) ir.Value
	// outside handles Havoc, Learn, Pause, Post and observed notes, which only a replay can.
	outside func(ir.Stmt) ending
	log     *log
	thread  int
	tick    func() // if set, hears of each piece of work, and may panic to end the run

	target    *ir.Label // of the Break under way
	failure   ir.Stmt
	cut       bool // it has stopped at a Cut
	laps      int
	rounds    []int     // how far each Each under way has come
	pausedAt  *ir.Pause // nil before a thread's first step and after its last
	finished  bool
	endlessAt int // a loop that must finish and passes this many laps never will; 0 if none is expected
}

func newRun(world obligation.World, state []ir.Value) *run {
	r := &run{world: world, state: map[*ir.Var]ir.Value{}, locals: map[*ir.Var]ir.Value{}, thread: -1}
	r.setState(state)
	return r
}

func (r *run) setState(state []ir.Value) {
	for i, field := range r.world.Fields {
		r.state[field] = state[i]
	}
}

func (r *run) snapshot() []ir.Value {
	state := make([]ir.Value, len(r.world.Fields))
	for i, field := range r.world.Fields {
		state[i] = r.state[field]
	}
	return state
}

// fork copies the run so that the copy can do anything without a trace.
func (r *run) fork() *run {
	return &run{world: r.world, state: maps.Clone(r.state), locals: maps.Clone(r.locals), thread: r.thread, tick: r.tick}
}

func (r *run) home(v *ir.Var) map[*ir.Var]ir.Value {
	if v.State {
		return r.state
	}
	return r.locals
}

func (r *run) get(v *ir.Var) ir.Value {
	value, ok := r.home(v)[v]
	if !ok {
		panic("eval: " + v.Name + " is not declared")
	}
	return value
}

// call binds a function's parameters and results and runs its body.
func (r *run) call(fn *ir.Func, args []ir.Value) ending {
	for i, param := range fn.Params {
		r.locals[param] = args[i]
	}
	for _, result := range fn.Results {
		r.locals[result] = ir.Zero(result.Type)
	}
	return r.list(fn.Body)
}

func (r *run) list(body []ir.Stmt) ending {
	if r.tick != nil {
		r.tick()
	}
	for _, s := range body {
		if end := r.stmt(s); end != fellThrough {
			return end
		}
	}
	return fellThrough
}

func (r *run) stmt(s ir.Stmt) ending {
	switch s := s.(type) {
	case *ir.Let:
		r.locals[s.Var] = r.value(s.Value)
	case *ir.Assign:
		r.assign(s)
	case *ir.If:
		if r.isTrue(s.Cond) {
			return r.list(s.Then)
		}
		return r.list(s.Else)
	case *ir.Block:
		if end := r.list(s.Body); end != broke || r.target != s.Label {
			return end
		}
	case *ir.Break:
		r.target = s.Label
		return broke
	case *ir.Loop:
		return r.loop(s)
	case *ir.Each:
		return r.each(s)
	case *ir.Assert:
		if !r.isTrue(s.Cond) {
			r.failure = s
			return failed
		}
	case *ir.Assume:
		if !r.isTrue(s.Cond) {
			r.noteWait(s)
			return blocked
		}
	case *ir.Choose:
		r.locals[s.Var] = r.choose(s)
	case *ir.Exists:
		r.locals[s.Var] = ir.BoolValue(r.exists(s))
	case *ir.Accept:
		return accepted
	case *ir.Cut:
		r.cut = true
		return blocked
	case *ir.Note:
		r.note(s)
		if s.Observed {
			return r.outside(s)
		}
	case *ir.Havoc, *ir.Learn, *ir.Pause, *ir.Post:
		return r.outside(s)
	case *ir.Merge, *ir.Cover, *ir.Ensures:
	default:
		panic(fmt.Sprintf("eval: unexpected %T", s))
	}
	return fellThrough
}

func (r *run) assign(s *ir.Assign) {
	values := r.values(s.Values)
	places := make([]place, len(s.Targets))
	for i, target := range s.Targets {
		places[i] = r.place(target)
	}
	for i, p := range places {
		r.home(p.root)[p.root] = replaced(r.get(p.root), p.path, values[i])
	}
}

func (r *run) each(s *ir.Each) ending {
	count := s.Times
	if !s.Counted {
		count = r.world.Scope.Count(s.Var.Type)
	}
	var beyond []ir.Value
	if s.KeysOf != nil {
		beyond = slices.DeleteFunc(slices.Clone(r.fork().value(s.KeysOf).Keys), func(key ir.Value) bool { return r.world.Scope.Has(s.Var.Type, key) })
	}
	outer := r.rounds
	defer func() { r.rounds = outer }()
	for i := range count + len(beyond) {
		r.rounds = append(slices.Clip(outer), i)
		switch {
		case s.Counted:
			r.locals[s.Var] = ir.Value{Int: int64(i)}
		case i < count:
			r.locals[s.Var] = r.world.Scope.Nth(s.Var.Type, i)
		default:
			r.locals[s.Var] = beyond[i-count]
		}
		if end := r.list(s.Body); end != fellThrough {
			return end
		}
	}
	return fellThrough
}

// maxLaps is past what the engine follows, so a run that gets here is one that it pruned as a cycle.
const maxLaps = 1 << 18

func (r *run) loop(s *ir.Loop) ending {
	seen := map[string]bool{}
	for {
		r.laps++
		if r.endlessAt > 0 && r.laps > r.endlessAt && s.Progress != nil && r.isTrue(s.Progress.Required) {
			r.failure = s
			return failed
		}
		if r.laps > maxLaps+r.endlessAt {
			return blocked
		}
		if r.outside == nil {
			// Enumerating choices, a lap that changes nothing adds no outcome.
			key := r.assignedBy(s)
			if seen[key] {
				return blocked
			}
			seen[key] = true
		}
		if end := r.list(s.Body); end != fellThrough {
			return end
		}
	}
}

// assignedBy is the value of all that a loop may change.
func (r *run) assignedBy(s *ir.Loop) string {
	var key []byte
	for _, assign := range ir.Find[*ir.Assign](s.Body) {
		for _, target := range assign.Targets {
			root, _ := ir.Root(target)
			key = r.home(root)[root].AppendKey(key)
		}
	}
	return string(key)
}

func (r *run) exists(s *ir.Exists) bool {
	domain := r.world.Scope.Domain
	if s.Widen {
		quiet := r.fork()
		domain = widened(r.world.Scope, s.Near, quiet.values(s.Near))
	}
	if r.tick != nil {
		domain = ticking(domain, r.tick)
	}
	var closest *log
	for picks := (odometer{}); picks.next(); {
		attempt := r.fork()
		attempt.choose = func(c *ir.Choose) ir.Value { return picks.value(r.world.Scope, domain, c.Var.Type) }
		if r.log != nil {
			attempt.log = &log{}
		}
		found := attempt.list(s.Body) == accepted
		if found || closest == nil || attempt.log.closerThan(closest, r.log) {
			closest = attempt.log
		}
		if found {
			r.noteAttempt(s, closest, true)
			return true
		}
	}
	r.noteAttempt(s, closest, false)
	return false
}

func widened(scope ir.Scope, near []ir.Expr, values []ir.Value) func(*ir.Type) ir.Domain {
	produced := map[*ir.Type][]ir.Value{}
	for i, e := range near {
		ir.Scalars(e.Type(), values[i], func(t *ir.Type, v ir.Value) {
			if !slices.ContainsFunc(produced[t], v.Equal) {
				produced[t] = append(produced[t], v)
			}
		})
	}
	return func(t *ir.Type) ir.Domain { return scope.Widened(t, produced[t]) }
}
