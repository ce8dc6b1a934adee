package sat

// Answer is what a solver has found so far.
type Answer int

// The answers.
const (
	Unknown Answer = iota
	Possible
	Impossible
)

// Solver is a search that can be put down and taken up again.
type Solver struct {
	answer    Answer
	conflicts int64
	work      int64

	watches  [][]watch // for each literal, the clauses to look at when it becomes false
	holds    []bool    // for each literal
	vars     []variable
	trail    []Lit // the true literals, in the order in which they were set
	levels   []int // where in the trail each decision stands
	followed int   // how much of the trail has been propagated
	order    order
	wishes   []Lit
	wished   int // how many of them have a value

	learning
	certifier certifier
}

// clause watches its first two literals.
type clause struct {
	lits    []Lit
	levels  int // of a learnt one: how many decisions it spanned
	dropped bool
}

type watch struct {
	clause *clause
	other  Lit // a literal of the clause: if it is true, the clause needs no look
	pair   bool
}

type variable struct {
	reason       *clause // nil for a decision
	level, place int32
	last         Lit // the value that it had last
	seen         bool
}

func newSolver(clauses [][]Lit, variables int) *Solver {
	s := &Solver{
		watches: make([][]watch, 2*variables), holds: make([]bool, 2*variables), vars: make([]variable, variables),
		order: newOrder(variables), learning: learning{room: firstRoom}, certifier: certifier{holds: make([]bool, 2*variables)},
	}
	for v := range s.vars {
		s.vars[v].last = Lit(2 * v).Not()
	}
	given := make([]clause, len(clauses))
	for i, lits := range clauses {
		switch given[i].lits = lits; {
		case len(lits) > 1:
			s.attach(&given[i])
		case s.holds[lits[0].Not()]:
			s.refute(&given[i])
		case !s.holds[lits[0]]:
			s.set(lits[0], &given[i])
		}
	}
	return s
}

// Conflicts is how many sets of cases the search has ruled out.
func (s *Solver) Conflicts() int64 { return s.conflicts }

// Learnt is how many literals the learnt clauses hold.
func (s *Solver) Learnt() int { return s.literals }

// Granted reports, once the answer is Possible, whether the inputs that were found make a wish true.
func (s *Solver) Granted(wish int) bool { return s.holds[s.wishes[wish]] }

// Run searches on, for about as long as it takes to look at so many clauses.
func (s *Solver) Run(work int64) Answer {
	for s.work -= work; s.answer == Unknown && s.work < 0; {
		switch conflict := s.propagate(); {
		case conflict == nil:
			s.decide()
		case len(s.levels) == 0:
			s.refute(conflict)
		default:
			s.learn(conflict)
		}
	}
	return s.answer
}

func (s *Solver) refute(conflict *clause) {
	s.certifier.derive(nil, conflict.lits)
	s.answer = Impossible
}

func (s *Solver) attach(c *clause) {
	x, y, pair := c.lits[0], c.lits[1], len(c.lits) == 2
	s.watches[x] = append(s.watches[x], watch{c, y, pair})
	s.watches[y] = append(s.watches[y], watch{c, x, pair})
}

func (s *Solver) set(l Lit, reason *clause) {
	if len(s.levels) == 0 {
		s.certifier.derive([]Lit{l}, reason.lits)
	}
	s.holds[l] = true
	s.vars[l.node()] = variable{reason: reason, level: int32(len(s.levels)), place: int32(len(s.trail)), last: l}
	s.trail = append(s.trail, l)
}

func (s *Solver) decide() {
	for ; s.wished < len(s.wishes); s.wished++ {
		if s.try(s.wishes[s.wished]) {
			return
		}
	}
	for len(s.order.heap) > 0 {
		if s.try(s.vars[s.order.pop()].last) {
			return
		}
	}
	s.answer = Possible
}

// try makes a literal true, unless it has a value.
func (s *Solver) try(l Lit) bool {
	if s.work++; s.holds[l] || s.holds[l.Not()] {
		return false
	}
	s.levels = append(s.levels, len(s.trail))
	s.set(l, nil)
	return true
}

// backtrack undoes all but so many decisions.
func (s *Solver) backtrack(level int) {
	if level >= len(s.levels) {
		return
	}
	keep := s.levels[level]
	for _, l := range s.trail[keep:] {
		s.holds[l] = false
		s.order.push(l.node())
	}
	s.trail, s.levels, s.followed, s.wished = s.trail[:keep], s.levels[:level], keep, 0
}

// propagate sets what the trail forces, and returns a clause that has become false, if any.
func (s *Solver) propagate() *clause {
	for s.followed < len(s.trail) {
		s.followed++
		if conflict := s.falsify(s.trail[s.followed-1].Not()); conflict != nil {
			return conflict
		}
	}
	return nil
}

func (s *Solver) falsify(l Lit) (conflict *clause) {
	watches, kept := s.watches[l], 0
	s.work += int64(1 + len(watches))
	for _, w := range watches {
		if conflict == nil && !s.holds[w.other] {
			if !w.pair && (w.clause.dropped || s.moves(&w, l)) {
				continue
			}
			if s.holds[w.other.Not()] {
				conflict = w.clause
			} else if !s.holds[w.other] {
				s.set(w.other, w.clause)
			}
		}
		watches[kept] = w
		kept++
	}
	s.watches[l] = watches[:kept]
	return conflict
}

// moves finds a clause another literal to watch in place of a false one, unless
// it is true or has none. It leaves the other watched literal in w.
func (s *Solver) moves(w *watch, from Lit) bool {
	lits := w.clause.lits
	if lits[0] == from {
		lits[0], lits[1] = lits[1], from
	}
	if w.other = lits[0]; s.holds[w.other] {
		return false
	}
	for i := 2; i < len(lits); i++ {
		if to := lits[i]; !s.holds[to.Not()] {
			lits[1], lits[i] = to, from
			s.watches[to] = append(s.watches[to], *w)
			return true
		}
	}
	return false
}
