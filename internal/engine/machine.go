package engine

import "github.com/movercheck/movercheck/internal/ir"

// cell is what a slot holds: a value, or a reference to an unknown. Copying a
// cell copies the reference, so only computing with it picks a value.
type cell struct {
	value int64
	ref   int // an index into unknowns, or 0
}

// unknown is an input or a choice, which gets its value when it is first read.
type unknown struct {
	value  int64
	set    bool
	readAt int // the clock at its latest read
	domain *domain
	site   *instr // on the first unknown of a Choose
}

// store holds the unknowns. Those of the start state have their slot as index.
type store struct{ unknowns []unknown }

// fork is a place to come back to: an unknown with values still to try, or a checkpoint.
type fork struct {
	pc, trail, unknowns int
	ref                 int // 0 for a checkpoint
	tried               int64
}

type undo struct {
	slot int
	old  cell
}

// step runs one instruction and returns the next, or an ending.
type step func(*machine) int

// The ways in which a path ends.
const (
	endStop = -1 - iota
	endCut
	endFail
	endAccept
	endFinish
	endHavoc
	endPause
)

// program is a compiled function.
type program struct {
	code   []step
	instrs []*instr
	slots  int
}

// effects is what a walk or a search does for the instructions that are its own.
type effects interface {
	learn(facts int64, claim *ir.Func, args []int64) int64
	post(pending int64, task *ir.Func, args []int64) int64
	observe(monitor int64, note *ir.Note, args []int64) (next int64, ending int)
}

// machine runs programs down every path, depth first.
type machine struct {
	*store
	layout  *layout
	account *account
	effects effects

	program *program
	pc      int
	slots   []cell
	trail   []undo
	forks   []fork
	depth   int // how many Exists enclose the path
	level   int // tells apart programs that run inside one another
	widened map[*ir.Type]*domain

	checkpoints
	logReads bool
	reads    []int
	work     int
	polled   func() // if set, runs after each look at the budget
	cells    []cell // scratch
	targets  []int
	words    []int64
}

func newMachine(l *layout, a *account, s *store, e effects) *machine {
	return &machine{store: s, layout: l, account: a, effects: e, slots: make([]cell, l.stateEnd())}
}

// fit makes room for a program's slots.
func (m *machine) fit(p *program) {
	if missing := p.slots - len(m.slots); missing > 0 {
		m.slots = append(m.slots, make([]cell, missing)...)
	}
}

func (m *machine) write(slot int, c cell) {
	m.trail = append(m.trail, undo{slot, m.slots[slot]})
	m.slots[slot] = c
}

func (m *machine) read(c cell) int64 {
	if c.ref == 0 {
		return c.value
	}
	return m.force(c.ref)
}

// force gives an unknown its first value if it has none. The others are tried
// later, by running the current instruction again.
func (m *machine) force(ref int) int64 {
	u := &m.unknowns[ref]
	if !u.set {
		u.value, u.set = u.domain.try(0), true
		m.forks = append(m.forks, fork{pc: m.pc, trail: len(m.trail), unknowns: len(m.unknowns), ref: ref})
	}
	if m.logReads {
		m.reads = append(m.reads, ref)
	} else {
		u.readAt = m.clock
	}
	return u.value
}

func (m *machine) rewind(trail, unknowns int) {
	for i := len(m.trail) - 1; i >= trail; i-- {
		m.slots[m.trail[i].slot] = m.trail[i].old
	}
	m.trail, m.unknowns = m.trail[:trail], m.unknowns[:unknowns]
}

// pollEvery is how many paths or laps pass between looks at the budget.
const pollEvery = 1 << 12

func (m *machine) tick() {
	if m.work++; m.work%pollEvery == 0 {
		m.account.poll(pollEvery)
		if m.polled != nil {
			m.polled()
		}
	}
}

// explore runs every path from pc and tells visit how each ends, until visit
// says to stop. It reports whether visit did, and leaves the machine as it was.
func (m *machine) explore(p *program, pc int, visit func(ending int) bool) bool {
	outerProgram, outerPC := m.program, m.pc
	base, trail, unknowns := len(m.forks), len(m.trail), len(m.unknowns)
	m.program = p
	stopped := false
	for code := p.code; pc >= 0; pc = m.backtrack(base) {
		for pc >= 0 {
			m.pc = pc
			pc = code[pc](m)
		}
		m.tick()
		if stopped = visit(pc); stopped {
			break
		}
	}
	for len(m.forks) > base {
		m.pop(false)
	}
	m.rewind(trail, unknowns)
	m.program, m.pc = outerProgram, outerPC
	return stopped
}

// backtrack goes to the latest fork with a value left, and returns its instruction or -1.
func (m *machine) backtrack(base int) int {
	for len(m.forks) > base {
		f := &m.forks[len(m.forks)-1]
		if u := &m.unknowns[f.ref]; f.ref != 0 && f.tried+1 < u.domain.count {
			f.tried++
			u.value = u.domain.try(f.tried)
			m.rewind(f.trail, f.unknowns)
			return f.pc
		}
		m.pop(true)
	}
	return -1
}

func (m *machine) pop(exhausted bool) {
	f := m.forks[len(m.forks)-1]
	m.forks = m.forks[:len(m.forks)-1]
	if f.ref == 0 {
		m.leaveCheckpoint(exhausted)
	} else {
		m.unknowns[f.ref].set = false
	}
}

// exists reports whether some path from pc ends as wanted, for the values that
// the enclosing path's unknowns have.
//
// It first lets the inner search pick values for outer unknowns too. If even
// that fails, the answer is no whatever they are. If it succeeds by such a
// pick, the outer path forks on that one unknown and the question is asked
// again. So only unknowns that lie on a promising path are ever enumerated.
func (m *machine) exists(pc int, wanted func(ending int) bool) bool {
	for {
		base, outer, needed := len(m.forks), len(m.unknowns), 0
		m.depth++
		found := m.explore(m.program, pc, func(ending int) bool {
			if !wanted(ending) {
				return false
			}
			for _, f := range m.forks[base:] {
				if f.ref != 0 && f.ref < outer {
					needed = f.ref
					break
				}
			}
			return true
		})
		m.depth--
		if needed == 0 {
			return found
		}
		m.force(needed)
	}
}

// valueOf is the value that an unknown has, or would be given first.
func (m *machine) valueOf(ref int) int64 {
	u := &m.unknowns[ref]
	if u.set || u.domain == nil {
		return u.value
	}
	return u.domain.try(0)
}

// choicesFrom decodes the choices on the current path, from an unknown on.
func (m *machine) choicesFrom(first int) []ir.Value {
	var choices []ir.Value
	for ref := first; ref < len(m.unknowns); ref++ {
		site := m.unknowns[ref].site
		if site == nil {
			continue
		}
		words := make([]int64, len(site.leaves))
		for i := range words {
			words[i] = m.valueOf(ref + i)
		}
		value, _ := m.layout.decode(site.stmt.(*ir.Choose).Var.Type, words)
		choices = append(choices, value)
	}
	return choices
}
