package engine

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// compile turns a function into closures. Its parameters are the slots after the state's.
func compile(l *layout, a *account, params []*ir.Var, body []ir.Stmt, search bool) *program {
	f := flatten(l, a, params, body)
	f.slice(search)
	p := &program{instrs: f.code, slots: f.slots, code: make([]step, len(f.code))}
	for pc, in := range f.code {
		p.code[pc] = compileInstr(l, in, search)
	}
	return p
}

func goTo(pc int) step { return func(*machine) int { return pc } }

var endings = map[opcode]int{opStop: endStop, opCut: endCut, opFail: endFail, opAccept: endAccept}

func compileInstr(l *layout, in *instr, search bool) step {
	next := in.next
	switch in.op {
	case opJump:
		return goTo(next)
	case opMove:
		return compileMoves(l, in)
	case opBranch:
		cond, alt := compileValue(in.args[0]), in.alt
		return func(m *machine) int {
			if cond(m) != 0 {
				return next
			}
			return alt
		}
	case opChoose:
		return compileChoose(l, in)
	case opExists:
		return compileExists(l, in)
	case opMerge:
		return func(m *machine) int { return m.merge(in) }
	case opLap:
		return compileLap(in)
	case opHavoc:
		return compileSuspend(in, endHavoc, 0)
	case opPause:
		return compileSuspend(in, endPause, l.stateEnd())
	case opEnd:
		if search {
			return compileSuspend(in, endFinish, l.stateEnd())
		}
		return goTo(endFinish)
	case opCover, opLearn, opPost, opObserve:
		return compileEffect(l, in)
	default:
		return goTo(endings[in.op])
	}
}

// widenedDomain is the range of a matching choice, given what the other side produced outside the window.
func widenedDomain(l *layout, t *ir.Type, produced []ir.Value) *domain {
	return l.words.domain(l.world.Scope.Widened(t, produced))
}

func compileChoose(l *layout, in *instr) step {
	reach := in.stmt.(*ir.Choose).Range
	fresh := make([]unknown, max(len(in.leaves), 1))
	for i, part := range in.leaves {
		switch {
		case part.spill || part.outside && reach == ir.Window && !in.widen:
			fresh[i].set = true
		case in.widen:
			fresh[i].domain = widenedDomain(l, part.typ, nil)
		default:
			fresh[i].domain = l.domain(part.typ, reach)
		}
		if d := fresh[i].domain; d != nil && d.count == 0 {
			// Only a Covered choice can lack a scope.
			panic(outgrown{{typ: part.typ, covered: true}})
		}
	}
	fresh[0].site = in
	return func(m *machine) int {
		first := len(m.unknowns)
		m.unknowns = append(m.unknowns, fresh...)
		for i, slot := range in.slots {
			if fresh[i].set {
				m.write(slot, cell{})
				continue
			}
			if in.widen && m.widened[in.leaves[i].typ] != nil {
				m.unknowns[first+i].domain = m.widened[in.leaves[i].typ]
			}
			m.write(slot, cell{ref: first + i})
		}
		return in.next
	}
}

func compileExists(l *layout, in *instr) step {
	near := mapNodes(in.args, compileCell)
	windows := make([]*domain, len(near))
	for i, t := range in.types {
		windows[i] = l.domain(t, ir.Window)
	}
	accepted := func(ending int) bool { return ending == endAccept }
	return func(m *machine) int {
		var produced map[*ir.Type][]ir.Value
		for i, value := range near {
			c := value(m)
			if c.ref != 0 && m.unknowns[c.ref].domain == windows[i] {
				continue
			}
			if word := m.read(c); windows[i].rank(word) < 0 {
				if produced == nil {
					produced = map[*ir.Type][]ir.Value{}
				}
				produced[in.types[i]] = append(produced[in.types[i]], l.words.decode(in.types[i], word))
			}
		}
		outer := m.widened
		m.widened = nil
		if produced != nil {
			m.widened = map[*ir.Type]*domain{}
			for t := range produced {
				m.widened[t] = widenedDomain(l, t, produced[t])
			}
		}
		found := m.exists(in.alt, accepted)
		m.widened = outer
		m.write(in.slots[0], cell{value: truth(found)})
		return in.next
	}
}

func compileLap(in *instr) step {
	chooses := ir.Has[*ir.Choose](in.stmt.(*ir.Loop).Body)
	required := compileValue(zero)
	if in.progress() != nil {
		required = compileValue(in.args[0])
	}
	return func(m *machine) int { return m.lap(in, chooses, required(m) != 0) }
}

// compileSuspend ends a path once all that outlives it has a value: the live
// locals, and the slots below stateEnd that the path wrote. Those go in the order of their
// last writes, since an earlier write is on the trail or not by the value that it replaced.
func compileSuspend(in *instr, ending, stateEnd int) step {
	return func(m *machine) int {
		if m.depth > 0 {
			return ending
		}
		for _, slot := range in.live {
			m.read(m.slots[slot])
		}
		for i, u := range m.trail {
			if ref := m.slots[u.slot].ref; u.slot < stateEnd && ref != 0 && (m.unknowns[ref].set || !writes(m.trail[i+1:], u.slot)) {
				m.force(ref)
			}
		}
		return ending
	}
}

func writes(trail []undo, slot int) bool {
	return slices.ContainsFunc(trail, func(u undo) bool { return u.slot == slot })
}

func compileEffect(l *layout, in *instr) step {
	args, next := compileWords(in.args), in.next
	switch s := in.stmt.(type) {
	case *ir.Cover:
		return func(m *machine) int {
			value, _ := l.decode(s.Value.Type(), args(m))
			if missing := outside(l.covered, s.Value.Type(), value); missing != nil {
				for i := range missing {
					missing[i].covered = true
				}
				panic(missing)
			}
			return next
		}
	case *ir.Learn:
		return func(m *machine) int {
			words := args(m)
			m.write(in.slots[0], cell{value: m.effects.learn(words[0], s.Claim, words[1:])})
			return next
		}
	case *ir.Post:
		return func(m *machine) int {
			m.write(slotPending, cell{value: m.effects.post(m.slots[slotPending].value, s.Task, args(m))})
			return next
		}
	default:
		note := s.(*ir.Note)
		return func(m *machine) int {
			monitor, ending := m.effects.observe(m.slots[slotMonitor].value, note, args(m))
			if ending < 0 {
				return ending
			}
			m.write(slotMonitor, cell{value: monitor})
			return next
		}
	}
}
