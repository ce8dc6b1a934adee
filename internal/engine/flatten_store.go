package engine

import "github.com/movercheck/movercheck/internal/ir"

// move stores one leaf, in slots[index].
type move struct {
	from  *node
	index *node
	slots []int
	// spills marks the slots that stand for keys with no room, and keys are what led there.
	spills []bool
	keys   []mapKey
}

type mapKey struct {
	typ   *ir.Type
	nodes []*node
}

func moveTo(slot int, from *node) move { return move{from: from, index: zero, slots: []int{slot}} }

// certain reports whether the move always overwrites its one slot.
func (m move) certain() bool { return m.index == zero && len(m.slots) == 1 && m.spills == nil }

// place is a target: the leaves of rows[index].
type place struct {
	index *node
	rows  []row
	keys  []mapKey
}

type row struct {
	cells []*node
	spill bool
}

func (f *flattener) place(e ir.Expr) place {
	switch e := e.(type) {
	case *ir.Field:
		p := f.place(e.X)
		start, end := f.fieldSpan(e)
		for i := range p.rows {
			p.rows[i].cells = p.rows[i].cells[start:end]
		}
		return p
	case *ir.Index:
		return f.placeIn(f.place(e.X), e)
	default:
		return place{index: zero, rows: []row{{cells: f.expr(e)}}}
	}
}

func (f *flattener) placeIn(outer place, e *ir.Index) place {
	t, key := e.X.Type(), f.expr(e.Key)
	position, count := f.entry(t, key)
	first, p := 0, place{keys: outer.keys}
	if position.isConstant() && position.value >= 0 {
		first, position, p.index = int(position.value), nil, outer.index
	} else {
		p.index = combine(outer.index, int64(count), position)
	}
	if t.Kind == ir.KindMap {
		p.keys = append(p.keys, mapKey{t.Key, key})
	}
	width := f.layout.size(t.Elem)
	for _, r := range outer.rows {
		for i := first; i < count && (position != nil || i == first); i++ {
			spill := r.spill || t.Kind == ir.KindMap && i == count-1
			p.rows = append(p.rows, row{cells: r.cells[i*width : (i+1)*width], spill: spill})
		}
	}
	return p
}

func (f *flattener) assign(s *ir.Assign) {
	var moves []move
	for i, target := range s.Targets {
		p := f.place(target)
		for leaf, from := range f.expr(s.Values[i]) {
			m := move{from: from, index: p.index}
			for at, r := range p.rows {
				m.slots = append(m.slots, r.cells[leaf].slot)
				if r.spill {
					if m.spills == nil {
						m.spills, m.keys = make([]bool, len(p.rows)), p.keys
					}
					m.spills[at] = true
				}
			}
			f.spend(len(m.slots))
			moves = append(moves, m)
		}
	}
	f.emit(&instr{op: opMove, moves: moves})
}

// declare gives a variable its leaves. One that is never assigned shares those
// of its value where it can, which also spreads constants.
func (f *flattener) declare(v *ir.Var, value []*node) {
	nodes := make([]*node, len(value))
	var moves []move
	for i, from := range value {
		if nodes[i] = from; f.assigned[v] || !from.stable {
			nodes[i] = f.newSlot(!f.assigned[v])
			moves = append(moves, moveTo(nodes[i].slot, from))
		}
	}
	f.vars[v] = nodes
	f.spend(len(value))
	if moves != nil {
		f.emit(&instr{op: opMove, moves: moves})
	}
}
