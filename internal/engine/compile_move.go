package engine

import "slices"

// update is write for a store that often changes nothing, and then needs no undoing.
func (m *machine) update(slot int, c cell) {
	if m.slots[slot] != c {
		m.write(slot, c)
	}
}

func compileMoves(l *layout, in *instr) step {
	next := in.next
	if len(in.moves) == 1 && in.moves[0].certain() {
		slot, from := in.moves[0].slots[0], compileCell(in.moves[0].from)
		return func(m *machine) int {
			m.update(slot, from(m))
			return next
		}
	}
	if copies, ok := plainCopies(in.moves); ok {
		return func(m *machine) int {
			for _, c := range copies {
				if c.from < 0 {
					m.update(c.to, c.constant)
				} else {
					m.update(c.to, m.slots[c.from])
				}
			}
			return next
		}
	}
	sources := make([]cellFunc, len(in.moves))
	indexes := make([]valueFunc, len(in.moves)) // nil where the move before has the same
	for i, mv := range in.moves {
		if sources[i] = compileCell(mv.from); i == 0 || mv.index != in.moves[i-1].index {
			indexes[i] = compileValue(mv.index)
		}
	}
	return func(m *machine) int {
		cells, slots, index := m.cells[:0], m.targets[:0], int64(0)
		for i, source := range sources {
			stored := source(m)
			if indexes[i] != nil {
				index = indexes[i](m)
			}
			if slot := in.moves[i].target(l, m, index, stored); slot >= 0 {
				cells, slots = append(cells, stored), append(slots, slot)
			}
		}
		for i, slot := range slots {
			m.update(slot, cells[i])
		}
		m.cells, m.targets = cells, slots
		return next
	}
}

// plainCopy stores a slot's cell, or a constant if from is -1.
type plainCopy struct {
	to, from int
	constant cell
}

// plainCopies lists moves that can be made one by one, since none reads what an earlier one stores.
func plainCopies(moves []move) ([]plainCopy, bool) {
	copies, stored := make([]plainCopy, len(moves)), map[int]bool{}
	for i, mv := range moves {
		switch {
		case !mv.certain():
			return nil, false
		case mv.from.isConstant():
			copies[i] = plainCopy{mv.slots[0], -1, cell{value: mv.from.value}}
		case mv.from.op == nodeLoad && !stored[mv.from.slot]:
			copies[i] = plainCopy{to: mv.slots[0], from: mv.from.slot}
		default:
			return nil, false
		}
		stored[mv.slots[0]] = true
	}
	return copies, true
}

// target is the slot that a move stores to, or -1 for none.
func (mv *move) target(l *layout, m *machine, index int64, stored cell) int {
	switch {
	case uint64(index) >= uint64(len(mv.slots)):
		return -1
	case mv.spills == nil || !mv.spills[index]:
		return mv.slots[index]
	case m.read(stored) == 0:
		return -1
	}
	var missing outgrown
	for _, key := range mv.keys {
		value, _ := l.decode(key.typ, compileWords(key.nodes)(m))
		missing = slices.Concat(missing, outside(l.wide, key.typ, value))
	}
	panic(missing)
}
