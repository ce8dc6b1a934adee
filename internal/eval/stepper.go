package eval

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// ErrOutOfWork says that a Stepper has used up its Work.
var ErrOutOfWork = errors.New("it takes too much work")

// MaxPicks bounds the choices of one move. A move that needs more is not offered.
const MaxPicks = 512

// Stepper makes the moves of a search one at a time, for a person who picks them.
type Stepper struct {
	Search  *obligation.Search
	Choices ir.Scope // what choices range over: the search's scope, or a wider one
	Work    int      // what is left, in lists of statements run and scalars chosen
	// Admit, if set, hears of each value that Repeat is about to choose, and may add it to Choices.
	Admit func(*ir.Type, ir.Value)
}

// halt is the panic that ends a move early. With no error, the move is only dropped.
type halt struct{ err error }

func ticking(domain func(*ir.Type) ir.Domain, tick func()) func(*ir.Type) ir.Domain {
	return func(t *ir.Type) ir.Domain {
		tick()
		return domain(t)
	}
}

// Each visits the positions to which a mover can lead. It starts at the given picks, and never changes the
// first so many. If visit returns false or there is an error, it stops, and gives the picks that it had come to.
func (st *Stepper) Each(ctx context.Context, from *Position, mover Mover, picks []int, kept int, visit func(*Position) bool) ([]int, error) {
	movers, moves := from.Movers(st.Search)
	i := slices.Index(movers, mover)
	if i < 0 {
		return nil, nil
	}
	counter := &picker{picks: slices.Clone(picks)}
	for more := true; more; more = counter.advance(kept) {
		next, err := st.try(ctx, from, mover, moves[i], counter)
		if err != nil || next != nil && !visit(next) {
			return counter.picks, err
		}
	}
	return nil, nil
}

// Take makes one move with exactly these picks. It gives nil if that cannot be done.
func (st *Stepper) Take(ctx context.Context, from *Position, mover Mover, picks []int) (*Position, error) {
	movers, moves := from.Movers(st.Search)
	i := slices.Index(movers, mover)
	if i < 0 {
		return nil, nil
	}
	next, err := st.try(ctx, from, mover, moves[i], &picker{picks: slices.Clone(picks)})
	if next == nil || !slices.Equal(next.Picks, picks) {
		return nil, err
	}
	return next, nil
}

// Repeat makes a move of a witness. It gives nil if that cannot be done with choices among Choices.
func (st *Stepper) Repeat(ctx context.Context, from *Position, move obligation.Move) (*Position, error) {
	mover, found := from.MoverOf(st.Search, move)
	if !found {
		return nil, nil
	}
	return st.try(ctx, from, mover, move, &picker{given: move.Choices, follows: true})
}

// PicksOf lists the picks that choose a value, if any do.
func (st *Stepper) PicksOf(t *ir.Type, v ir.Value) ([]int, bool) {
	var picks []int
	var add func(t *ir.Type, v ir.Value) bool
	add = func(t *ir.Type, v ir.Value) bool {
		switch t.Kind {
		case ir.KindStruct:
			for i, field := range t.Fields {
				if !add(field.Type, v.Items[i]) {
					return false
				}
			}
			return true
		case ir.KindArray, ir.KindSeq:
			if t.Kind == ir.KindSeq && !add(ir.SeqLength, ir.Value{Int: int64(len(v.Items))}) {
				return false
			}
			return !slices.ContainsFunc(v.Items, func(item ir.Value) bool { return !add(t.Elem, item) })
		case ir.KindMap:
			for key := range st.Search.Scope.Values(t.Key) {
				if !add(t.Elem, v.Get(t, key)) {
					return false
				}
			}
			return !slices.ContainsFunc(v.Keys, func(key ir.Value) bool { return !st.Search.Scope.Has(t.Key, key) })
		}
		domain := st.Choices.Domain(t)
		place := int(v.Int - domain.First)
		if domain.List != nil {
			place = slices.IndexFunc(domain.List, v.Equal)
		}
		picks = append(picks, place)
		return domain.Has(v) && len(picks) <= MaxPicks
	}
	ok := add(t, v)
	return picks, ok
}

// try makes a move, and gives nil if it waits.
func (st *Stepper) try(ctx context.Context, from *Position, mover Mover, move obligation.Move, choices *picker) (next *Position, err error) {
	s := newSystem(st.Search)
	defer s.close()
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case halt:
			next, err = nil, cause.err
		default:
			panic(cause)
		}
	}()
	r := s.runner(move)
	r.tick = func() {
		if st.Work--; st.Work < 0 {
			panic(halt{ErrOutOfWork})
		} else if st.Work%256 == 0 && ctx.Err() != nil {
			panic(halt{ctx.Err()})
		}
	}
	if mover.Kind == Thread {
		s.bringThread(r, mover, from)
	}
	s.restore(from)
	if mover.Kind == Pending {
		s.pending = slices.Delete(s.pending, mover.Index, mover.Index+1)
	}
	next = &Position{Before: from, Mover: mover, Move: obligation.Move{Thread: move.Thread, Task: move.Task, Args: move.Args}}
	r.laps, choices.used = 0, 0
	r.choose = func(c *ir.Choose) ir.Value {
		value := choices.choose(st, c.Var.Type, r.tick)
		if next.Move.Choices = append(next.Move.Choices, value); len(r.log.Events) == 0 {
			next.Opening = choices.used
		}
		return value
	}
	switch s.step(r, move) {
	case blocked:
		return nil, nil
	case failed:
		next.Failure = r.trace().Failure
	}
	next.Picks, next.Events, next.State = slices.Clone(choices.picks[:choices.used]), r.log.Events, r.snapshot()
	next.monitor, next.pending, next.finished = s.monitor, s.pending, slices.Clone(from.finished)
	if mover.Kind == Thread {
		next.finished[mover.Index] = r.finished
	}
	slices.SortStableFunc(next.pending, func(a, b instance) int {
		return cmp.Or(cmp.Compare(a.fn.Name, b.fn.Name), slices.CompareFunc(a.args, b.args, ir.Compare))
	})
	return next, nil
}

// bringThread runs a thread's earlier moves again, each from the state in which it was made, since a thread cannot be copied.
func (s *system) bringThread(r *run, thread Mover, to *Position) {
	for _, past := range to.Path() {
		if past.Mover == thread {
			s.restore(past.Before)
			r.follow(past.Move)
			s.step(r, past.Move)
		}
	}
}

func (s *system) restore(p *Position) {
	s.main.setState(p.State)
	s.monitor, s.pending, *s.main.log = p.monitor, slices.Clone(p.pending), log{}
}

// picker makes a move's choices, and then counts on to the next sequence of them.
type picker struct {
	picks, sizes []int
	used         int
	follows      bool       // the choices are given as values
	given        []ir.Value // those that are left
}

func (p *picker) choose(st *Stepper, t *ir.Type, tick func()) ir.Value {
	if p.follows {
		if len(p.given) == 0 {
			panic(halt{})
		}
		if st.Admit != nil {
			st.Admit(t, p.given[0])
		}
		picks, ok := st.PicksOf(t, p.given[0])
		if !ok {
			panic(halt{})
		}
		p.picks, p.given = append(p.picks, picks...), p.given[1:]
	}
	domain := ticking(st.Choices.Domain, tick)
	return compose(st.Search.Scope, t, func(scalar *ir.Type) ir.Value { return p.pick(domain(scalar)) })
}

func (p *picker) pick(domain ir.Domain) ir.Value {
	if p.used == len(p.picks) {
		p.picks = append(p.picks, 0)
	}
	place := p.picks[p.used]
	if p.used == MaxPicks || place < 0 || place >= domain.Count {
		panic(halt{})
	}
	p.sizes = append(p.sizes[:p.used], domain.Count)
	p.used++
	return domain.At(place)
}

func (p *picker) advance(kept int) bool {
	for i := p.used - 1; i >= kept; i-- {
		if p.picks[i]+1 < p.sizes[i] {
			p.picks = append(p.picks[:i], p.picks[i]+1)
			return true
		}
	}
	return false
}
