package engine

import (
	"math/bits"

	"github.com/movercheck/movercheck/internal/ir"
)

// packing says where each slot of a search's state lies in its words.
type packing struct {
	slots   []bitField // by slot
	threads []bitField
	width   int
	// fieldMask has, for each word, the bits that hold the fields of the state.
	fieldMask []uint64
	free      int // bits left in the last word
}

// bitField holds a value's rank in a domain.
type bitField struct {
	word   int
	shift  int
	mask   uint64
	domain *domain
}

func newPacking(l *layout, threads int, tasks, monitored bool) *packing {
	p := &packing{width: 1, free: 64}
	numbers := func(used bool) *domain {
		if used {
			return &domain{count: 1 << 32}
		}
		return &domain{count: 1}
	}
	p.slots = []bitField{slotLaps: {}, slotPending: p.field(numbers(tasks)), slotMonitor: p.field(numbers(monitored))}
	for range threads {
		p.threads = append(p.threads, p.field(numbers(true)))
	}
	for _, part := range l.stateLeaves() {
		d := l.domain(part.typ, ir.Window)
		if part.outside {
			d = &domain{count: 1}
		} else if part.padded {
			d = l.words.domain(l.world.Scope.Domain(part.typ).With(ir.Value{}))
		}
		p.slots = append(p.slots, p.field(d))
	}
	p.fieldMask = make([]uint64, p.width)
	for _, f := range p.slots[firstStateSlot:] {
		f.addTo(p.fieldMask)
	}
	return p
}

func (p *packing) field(d *domain) bitField {
	size := bits.Len64(uint64(d.count - 1))
	if size > p.free {
		p.width, p.free = p.width+1, 64
	}
	p.free -= size
	return bitField{word: p.width - 1, shift: p.free & 63, mask: 1<<size - 1, domain: d}
}

func (f *bitField) get(state []uint64) int64 {
	return f.domain.nth(int64(state[f.word] >> f.shift & f.mask))
}

// set reports whether the value lies in the window.
func (f *bitField) set(state []uint64, value int64) bool {
	rank := f.domain.rank(value)
	state[f.word] = state[f.word]&^(f.mask<<f.shift) | uint64(rank)&f.mask<<f.shift
	return rank >= 0
}

// addTo adds the field's bits to a mask.
func (f *bitField) addTo(mask []uint64) { mask[f.word] |= f.mask << f.shift }

// unpack puts a state's fields, tasks and monitor in a machine.
func (p *packing) unpack(state []uint64, m *machine) {
	for slot := slotPending; slot < len(p.slots); slot++ {
		m.slots[slot] = cell{value: p.slots[slot].get(state)}
	}
}
