package fuzz

import (
	"slices"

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
	typ *ir.Type // nil for the machine's own
}

type instr struct {
	step func() int
	stmt ir.Stmt // of a Choose or a Havoc
	slot *slot   // that statement's variable
}

type overwritten struct {
	slot *slot
	old  ir.Value
}

// pick is the value that a run took at a Choose.
type pick struct {
	site  *ir.Choose
	value ir.Value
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
	trail   []overwritten
	picks   []pick
	laps    []lap
	covered []typed
	facts   []call // a value of type Facts lists indexes into this
	states  []ir.Value
	pending []call
	monitor obligation.Monitor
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
	// computed, if set, hears of each scalar that an operator makes.
	computed func(*ir.Type, ir.Value)
}

func newMachine(fields []*ir.Var) *machine {
	m := &machine{functions: map[*ir.Func]*function{}, fieldOf: map[*ir.Var]*slot{}, stateType: tupleOf(fields), lists: map[*ir.Type][]ir.Value{}, thread: -1}
	for _, field := range fields {
		m.fieldOf[field] = &slot{ir.Zero(field.Type), field.Type}
		m.fields = append(m.fields, m.fieldOf[field])
	}
	return m
}

func (m *machine) setScope(scope ir.Scope) {
	m.scope = scope
	clear(m.lists)
}

// maxListed is the most values of one type that a run goes through.
const maxListed = 1 << 16

// all lists a type's values in the scope, unless they are too many.
func (m *machine) all(t *ir.Type) ([]ir.Value, bool) {
	list, known := m.lists[t]
	if !known {
		if m.scope.Count(t) > maxListed {
			return nil, false
		}
		list = slices.Collect(m.scope.Values(t))
		m.lists[t] = list
	}
	return list, true
}

func (m *machine) set(s *slot, v ir.Value) {
	m.trail = append(m.trail, overwritten{s, s.Value})
	s.Value = v
}

// undo goes back to an earlier record of the same run.
func (m *machine) undo(to *record) {
	for i := len(m.trail) - 1; i >= len(to.trail); i-- {
		m.trail[i].slot.Value = m.trail[i].old
	}
	m.trail, m.picks, m.laps = m.trail[:len(to.trail)], m.picks[:len(to.picks)], m.laps[:len(to.laps)]
	m.covered, m.facts, m.states = m.covered[:len(to.covered)], m.facts[:len(to.facts)], m.states[:len(to.states)]
	m.pending, m.monitor = to.pending, to.monitor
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
	m.states = append(m.states, state)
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

// satisfiesAll is satisfies for all arguments, which ranges gives.
func (m *machine) satisfiesAll(claim *ir.Func, ranges func(*ir.Type) ([]ir.Value, bool)) bool {
	fn, before := m.function(claim), m.record
	defer m.undo(&before)
	var from func(param int) bool
	from = func(param int) bool {
		if param == len(fn.params) {
			bound := m.record
			holds := m.run(fn.start) == finished && fn.results[0].Int != 0
			m.undo(&bound)
			return holds
		}
		values, listed := ranges(fn.params[param].typ)
		m.set(fn.params[param], ir.Value{})
		for _, v := range values {
			if fn.params[param].Value = v; !from(param + 1) {
				return false
			}
		}
		return listed
	}
	return from(0)
}
