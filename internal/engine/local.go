package engine

import (
	encoding "encoding/binary"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// walk decides a local obligation. Its body falls into segments, each from the
// start or a Havoc to the next Havoc. A segment is explored once for each
// distinct value of the locals and facts that it starts with.
type walk struct {
	effects  // a walk has no tasks and no monitor
	layout   *layout
	account  *account
	program  *program
	machine  *machine
	premises *premises
	facts    *factSets

	segments []segment
	seen     map[string]bool
	key      []byte
	likely   bool
	// eager tries the premises' solutions one by one. A loop that follows cells of
	// the state, such as a table of links, has far more paths through illegal states.
	eager bool
	// lead, if set, has the only state to try at the start (-1) and after each Havoc.
	lead map[int][]int64
}

type segment struct {
	havoc  *instr // nil for the first
	locals []int64
	facts  int64
	parent int
	path   path // through the parent
}

// path is one run of a segment.
type path struct {
	state   []int64
	choices []ir.Value
}

func newWalk(l *layout, a *account, local *obligation.Local) *walk {
	w := &walk{layout: l, account: a, facts: newFactSets(a), likely: local.Likely}
	w.program = compile(l, a, nil, local.Body, false)
	s := &store{unknowns: make([]unknown, l.stateEnd())}
	w.machine = newMachine(l, a, s, w)
	w.machine.fit(w.program)
	w.premises = &premises{machine: newMachine(l, a, s, nil), invariants: local.Premises, programs: map[*ir.Func]*program{}}
	w.premises.machine.logReads = true
	for _, loop := range ir.Find[*ir.Loop](local.Body) {
		w.eager = w.eager || slices.ContainsFunc(local.Premises, func(claim *ir.Func) bool { return ir.Reads(loop.Body).Meets(ir.Touches(claim.Body)) })
	}
	for i, part := range l.stateLeaves() {
		if slot := firstStateSlot + i; !part.outside {
			s.unknowns[slot].domain = l.domain(part.typ, ir.Window)
			w.machine.slots[slot].ref, w.premises.machine.slots[slot].ref = slot, slot
		}
	}
	return w
}

// takeTurns makes the walk call other after each so many paths.
func (w *walk) takeTurns(other func()) { w.machine.polled, w.premises.machine.polled = other, other }

func (w *walk) learn(facts int64, claim *ir.Func, args []int64) int64 {
	return w.facts.with(facts, claim, args)
}

func (w *walk) run(result *obligation.Result) {
	// Where a failure is likely, it pays to follow one way down first.
	if w.likely {
		w.exploreAll(true, result)
	}
	if result.Witness == nil {
		w.exploreAll(false, result)
	}
	result.Verdict = obligation.Holds
	if result.Witness != nil {
		result.Verdict = obligation.Refuted
	}
}

func (w *walk) exploreAll(oneWay bool, result *obligation.Result) {
	w.segments, w.seen = []segment{{parent: -1}}, map[string]bool{}
	for i := 0; i < len(w.segments) && result.Witness == nil; i++ {
		w.explore(i, oneWay, result)
	}
}

func (w *walk) explore(index int, oneWay bool, result *obligation.Result) {
	m, start, pc := w.machine, w.segments[index], 0
	if start.havoc != nil {
		for i, slot := range start.havoc.live {
			m.slots[slot] = cell{value: start.locals[i]}
		}
		pc = start.havoc.next
	}
	w.premises.assume(w.facts.sets[start.facts])
	if w.lead != nil {
		w.followFrom(w.lead[slices.Index(w.program.instrs, start.havoc)], func() { w.follow(index, pc, oneWay, result) })
		return
	}
	if index == 0 {
		w.eager = w.eager && w.premises.hasFewSolutions()
	}
	if !w.eager {
		w.follow(index, pc, oneWay, result)
		return
	}
	w.premises.given = true
	w.premises.enumerate(0, func() bool { return false }, func() bool { return w.follow(index, pc, oneWay, result) })
	w.premises.given = false
}

// follow runs a segment down every path, and reports whether it stopped early.
func (w *walk) follow(index, pc int, oneWay bool, result *obligation.Result) bool {
	m := w.machine
	m.forget()
	return m.explore(w.program, pc, func(ending int) bool {
		result.Cases++
		switch ending {
		case endCut:
			result.Cuts++
		case endHavoc:
			w.reach(index)
		case endFail:
			if last, ok := w.realPath(); ok {
				result.Witness = w.witness(index, last)
			}
			m.cycle = 0
		}
		return result.Witness != nil || oneWay && len(w.segments) > index+1
	})
}

// realPath completes the current path's start state so that it meets the premises, if it can.
func (w *walk) realPath() (path, bool) {
	m := w.machine
	var p path
	ok, blamed := w.premises.satisfiable(func() {
		for slot := firstStateSlot; slot < w.layout.stateEnd(); slot++ {
			p.state = append(p.state, m.valueOf(slot))
		}
		p.choices = m.choicesFrom(w.layout.stateEnd())
	})
	for _, ref := range blamed {
		m.force(ref)
	}
	return p, ok
}

// reach queues the segment after the Havoc that the machine is at, if it is new.
func (w *walk) reach(parent int) {
	m := w.machine
	havoc := w.program.instrs[m.pc]
	facts := havoc.args[0].value
	if !havoc.args[0].isConstant() {
		facts = m.slots[havoc.args[0].slot].value
	}
	w.key = encoding.AppendVarint(encoding.AppendVarint(w.key[:0], int64(m.pc)), facts)
	m.words = m.words[:0]
	for _, slot := range havoc.live {
		m.words = append(m.words, m.read(m.slots[slot]))
	}
	if w.key = appendWords(w.key, m.words); w.seen[string(w.key)] {
		return
	}
	next := segment{havoc: havoc, locals: slices.Clone(m.words), facts: facts, parent: parent}
	var ok bool
	if next.path, ok = w.realPath(); ok {
		w.account.reserve(4*entryOverhead + len(w.key) + 16*(len(next.locals)+len(next.path.state)) + 256*len(next.path.choices))
		w.seen[string(w.key)] = true
		w.segments = append(w.segments, next)
	}
}

func (w *walk) witness(index int, last path) *obligation.Witness {
	move := w.machine.move(last.choices)
	move.Choices = nil
	paths := []path{last}
	for ; index > 0; index = w.segments[index].parent {
		paths = append(paths, w.segments[index].path)
	}
	witness := &obligation.Witness{}
	for _, p := range slices.Backward(paths) {
		witness.States = append(witness.States, w.layout.decodeAll(typesOf(w.layout.world.Fields), p.state))
		move.Choices = append(move.Choices, p.choices...)
	}
	witness.Moves = []obligation.Move{move}
	return witness
}

// move describes the current path, with its cycle if it failed by never ending.
func (m *machine) move(choices []ir.Value) obligation.Move {
	move := obligation.Move{Thread: -1, Choices: choices}
	if m.cycle != 0 {
		move.Cycle, move.Laps = m.choicesFrom(m.cycle), int(m.slots[slotLaps].value)+1
	}
	return move
}

func appendWords(key []byte, words []int64) []byte {
	for _, word := range words {
		key = encoding.AppendVarint(key, word)
	}
	return key
}
