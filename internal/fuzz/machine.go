package fuzz

import (
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// An instruction returns the next one, or one of these. The last three ask the caller to go on.
const (
	blocked = -1 - iota
	cut
	failed
	accepted
	finished
	paused
	spent // the fuel ran out, so nothing is known
	choosing
	havocking
	cycling
)

// slot holds a variable.
type slot struct {
	ir.Value
	typ  *ir.Type // nil for the machine's own
	word bool     // it holds a bool or an integer
}

func newSlot(t *ir.Type) *slot { return &slot{ir.Zero(t), t, isWord(t)} }

type instr struct {
	step func() int
	stmt ir.Stmt // of a Choose or a Havoc
	slot *slot   // that statement's variable
}

type overwritten[T any] struct {
	slot *slot
	old  T
}

// pick is the value that a run took at a Choose.
type pick struct {
	site  *ir.Choose
	value ir.Value
}

// segment is a local obligation's run from its start or a Havoc to the next Havoc.
type segment struct {
	state ir.Value
	picks int // how many came before it
}

// call is a predicate or a task, with its arguments.
type call struct {
	fn   *ir.Func
	args []ir.Value
}

type typed struct {
	typ   *ir.Type
	value ir.Value
}

// record is what a run has done beside writing slots. Its lists only grow, so a copy can be gone back to.
type record struct {
	trail    []overwritten[ir.Value]
	words    []overwritten[int64]
	picks    []pick
	laps     []lap
	covered  []typed
	facts    []call // a value of type Facts lists indexes into this
	segments []segment
	pending  []call
	monitor  obligation.Monitor
}

// machine runs compiled IR on values of any size, and can undo what it did.
type machine struct {
	record
	code      []instr
	functions map[*ir.Func]*function
	fields    []*slot
	fieldOf   map[*ir.Var]*slot
	stateType *ir.Type

	scope ir.Scope
	lists map[*ir.Type][]ir.Value // all the values of a type in the scope
	loops

	pc     int // where the last run ended
	thread int
	fuel   int
	depth  int  // how many Exists enclose the run
	tested bool // a goal has been reached
	// missed tells that the run has found no way through one of the elusive Exists.
	elusive map[*ir.Exists]bool
	missed  bool
	// computed, if set, hears of each scalar that an operator makes.
	computed func(*ir.Type, ir.Value)
}

func newMachine(fields []*ir.Var) *machine {
	m := &machine{functions: map[*ir.Func]*function{}, fieldOf: map[*ir.Var]*slot{}, stateType: tupleOf(fields), lists: map[*ir.Type][]ir.Value{}, thread: -1}
	m.elusive = map[*ir.Exists]bool{}
	for _, field := range fields {
		m.fieldOf[field] = newSlot(field.Type)
		m.fields = append(m.fields, m.fieldOf[field])
	}
	return m
}

func (m *machine) setScope(scope ir.Scope) {
	for t := range m.lists {
		for part := range t.Parts() {
			if part.Scalar() && !sameDomain(m.scope[part], scope[part]) {
				delete(m.lists, t)
			}
		}
	}
	m.scope = scope
}

// maxListed is the most values of one type that a run goes through.
const maxListed = 1 << 16

// all lists a type's values in the scope, unless they are too many.
func (m *machine) all(t *ir.Type) ([]ir.Value, bool) {
	list, known := m.lists[t]
	if !known {
		count := m.scope.Count(t)
		if count > maxListed {
			return nil, false
		}
		list = make([]ir.Value, 0, count)
		m.inScope().enumerate(t, func(v ir.Value) bool {
			list = append(list, v)
			return true
		})
		m.lists[t] = list
	}
	return list, true
}

func (m *machine) set(s *slot, v ir.Value) {
	if s.word {
		m.setWord(s, v.Int)
		return
	}
	m.trail = append(m.trail, overwritten[ir.Value]{s, s.Value})
	s.Value = v
}

func (m *machine) setWord(s *slot, n int64) {
	m.words = append(m.words, overwritten[int64]{s, s.Int})
	s.Int = n
}

// undo goes back to an earlier record of the same run.
func (m *machine) undo(to *record) {
	m.unwrite(len(to.trail), len(to.words))
	m.picks, m.laps = m.picks[:len(to.picks)], m.laps[:len(to.laps)]
	m.covered, m.facts, m.segments = m.covered[:len(to.covered)], m.facts[:len(to.facts)], m.segments[:len(to.segments)]
	m.pending, m.monitor = to.pending, to.monitor
}

func (m *machine) unwrite(trail, words int) {
	for i := len(m.trail) - 1; i >= trail; i-- {
		m.trail[i].slot.Value = m.trail[i].old
	}
	for i := len(m.words) - 1; i >= words; i-- {
		m.words[i].slot.Int = m.words[i].old
	}
	m.trail, m.words = m.trail[:trail], m.words[:words]
}

// reset makes every variable zero again.
func (m *machine) reset() {
	m.undo(&record{})
	m.tested, m.thread = false, -1
	m.forgetLaps()
}

func (m *machine) state() ir.Value {
	state := ir.Value{Items: make([]ir.Value, len(m.fields))}
	for i, field := range m.fields {
		state.Items[i] = field.Value
	}
	return state
}

func (m *machine) load(state ir.Value) {
	for i, field := range m.fields {
		m.set(field, state.Items[i])
	}
}

func hashOf(slots []*slot) (h hash) {
	for _, s := range slots {
		h = h.value(&s.Value)
	}
	return h
}

// run goes on from an instruction until one gives an ending.
func (m *machine) run(pc int) int {
	for {
		if m.fuel--; m.fuel < 0 {
			return spent
		}
		next := m.code[pc].step()
		if next < 0 {
			m.pc, m.endless = pc, false
			return next
		}
		pc = next
	}
}

// take answers the Choose at pc, and returns where to go on.
func (m *machine) take(pc int, v ir.Value) int {
	in := &m.code[pc]
	m.picks = append(m.picks, pick{in.stmt.(*ir.Choose), v})
	m.set(in.slot, v)
	return pc + 1
}

// enter starts a segment of a local obligation in a state.
func (m *machine) enter(state ir.Value) {
	m.load(state)
	m.segments = append(m.segments, segment{state, len(m.picks)})
}

// begin binds a call's arguments, and returns where it starts.
func (m *machine) begin(c call) int {
	fn := m.function(c.fn)
	for i, param := range fn.params {
		m.set(param, c.args[i])
	}
	return fn.start
}

// known lists the facts of the Havoc at pc.
func (m *machine) known(pc int) (facts []call) {
	for _, index := range m.code[pc].slot.Items {
		facts = append(facts, m.facts[index.Int])
	}
	return facts
}

// satisfies reports whether a predicate is surely true of the state.
func (m *machine) satisfies(c call) bool {
	before := m.record
	defer m.undo(&before)
	return m.run(m.begin(c)) == finished && m.function(c.fn).results[0].Int != 0
}

// satisfiesAll is satisfies for all arguments in a scope. It counts through them in place, as a predicate keeps nothing.
func (m *machine) satisfiesAll(claim *ir.Func, scope ir.Scope) bool {
	type digit struct {
		value  *ir.Value
		domain ir.Domain
		at     int
	}
	fn, before := m.function(claim), m.record
	defer m.undo(&before)
	var digits []digit
	for _, param := range fn.params {
		m.set(param, scope.Nth(param.typ, 0))
		eachPart(param.typ, &param.Value, func(t *ir.Type, v *ir.Value) {
			if t.Scalar() {
				digits = append(digits, digit{value: v, domain: scope.Domain(t)})
			}
		})
	}
	for trail, words := len(m.trail), len(m.words); m.run(fn.start) == finished && fn.results[0].Int != 0; {
		m.unwrite(trail, words)
		m.laps = m.laps[:len(before.laps)]
		for i := 0; ; i++ {
			if i == len(digits) {
				return true
			}
			d := &digits[i]
			if d.at++; d.at == d.domain.Count {
				d.at = 0
			}
			if *d.value = d.domain.At(d.at); d.at > 0 {
				break
			}
		}
	}
	return false
}
