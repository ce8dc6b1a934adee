package engine

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// slicer removes the instructions that cannot affect how a path ends. That is
// more than a saving of instructions: a cell that is never read is never enumerated.
type slicer struct {
	code     []*instr
	slots    int
	stateEnd int
	search   bool // every path's last state matters
	inner    []bool
	live     []bitset // before each instruction
}

func (f *flattener) slice(search bool) {
	pauses := slices.ContainsFunc(f.code, func(in *instr) bool { return in.op == opPause })
	if pauses {
		f.code = withRoomBeforePauses(f.code)
	}
	s := &slicer{code: f.code, slots: f.slots, stateEnd: f.layout.stateEnd(), search: search}
	s.inner = make([]bool, len(f.code))
	for pc, in := range f.code {
		for body := in.alt; in.op == opExists && body < in.next; body++ {
			s.inner[body] = body > pc
		}
	}
	bytes := len(f.code) * (f.slots/8 + 32)
	f.account.reserve(bytes)
	defer f.account.release(bytes)
	if pauses {
		s.narrow(f.account)
		f.slots = s.slots
	}
	for changed := true; changed; {
		f.account.poll(0)
		s.stopHopeless()
		s.threadJumps()
		s.findLive(f.account)
		changed = s.dropDead()
	}
	for pc, in := range f.code {
		switch in.op {
		case opMerge, opLap:
			in.live = s.live[pc].from(firstStateSlot)
		case opHavoc, opPause:
			in.live = s.live[in.next].from(s.stateEnd)
		}
	}
}

func (in *instr) successors() []int {
	switch {
	case in.op >= opStop:
		return nil
	case in.op == opBranch:
		return []int{in.next, in.alt}
	default:
		return []int{in.next}
	}
}

func (in *instr) progress() *ir.Progress {
	if loop, ok := in.stmt.(*ir.Loop); ok && in.op == opLap {
		return loop.Progress
	}
	return nil
}

// stopHopeless ends each path as soon as nothing of interest can come of it.
func (s *slicer) stopHopeless() {
	finishing := slices.ContainsFunc(s.code, func(in *instr) bool { return in.progress() != nil })
	hopeful := make([]bool, len(s.code))
	for changed := true; changed; {
		changed = false
		for pc, in := range slices.Backward(s.code) {
			// Whether a loop can be left depends on all that lies past it.
			keep := in.op == opFail || in.op == opAccept || (s.search || finishing) && !s.inner[pc] && in.op != opStop
			for _, next := range in.successors() {
				keep = keep || hopeful[next]
			}
			if keep && !hopeful[pc] {
				hopeful[pc], changed = true, true
			}
		}
	}
	for pc, in := range s.code {
		if !hopeful[pc] && (in.op != opCut || s.inner[pc]) {
			*in = instr{op: opStop}
		}
	}
}

// threadJumps goes backwards, since every jump but a loop's goes forwards, and that one lands on its lap.
func (s *slicer) threadJumps() {
	stop := slices.IndexFunc(s.code, func(in *instr) bool { return in.op == opStop })
	final := func(pc int) int {
		if s.code[pc].op == opJump {
			pc = s.code[pc].next
		}
		if s.code[pc].op == opStop {
			return stop
		}
		return pc
	}
	for _, in := range slices.Backward(s.code) {
		if in.op < opStop {
			in.next = final(in.next)
		}
		if in.op == opBranch || in.op == opExists {
			in.alt = final(in.alt)
		}
		if in.op == opBranch && in.next == in.alt {
			*in = instr{op: opJump, next: in.next}
		}
	}
}

func (s *slicer) findLive(a *account) {
	s.live = make([]bitset, len(s.code))
	for pc := range s.live {
		s.live[pc] = newBitset(s.slots)
	}
	scratch := newBitset(s.slots)
	for changed := true; changed; {
		changed = false
		for pc := len(s.code) - 1; pc >= 0; pc-- {
			if pc%256 == 0 {
				a.poll(0)
			}
			s.liveBefore(s.code[pc], scratch)
			changed = s.live[pc].addAll(scratch) || changed
		}
	}
}

func (s *slicer) liveBefore(in *instr, live bitset) {
	clear(live)
	for _, next := range in.successors() {
		live.addAll(s.live[next])
	}
	if s.idle(in) {
		return
	}
	for _, slot := range in.slots {
		live.remove(slot)
	}
	for _, m := range in.moves {
		if m.certain() {
			live.remove(m.slots[0])
		}
	}
	for _, m := range in.moves {
		if s.live[in.next].hasAny(m.slots) {
			m.addReads(live)
		}
	}
	for slot := firstStateSlot; (in.op == opHavoc || in.op == opPause || in.op == opEnd) && slot < s.stateEnd; slot++ {
		if s.search {
			live.add(slot)
		} else {
			live.remove(slot)
		}
	}
	if in.op == opExists {
		live.addAll(s.live[in.alt])
	}
	for _, arg := range in.args {
		arg.addReads(live)
	}
}

func (m move) addReads(to bitset) {
	m.from.addReads(to)
	m.index.addReads(to)
	for _, key := range m.keys {
		for _, n := range key.nodes {
			n.addReads(to)
		}
	}
}

// idle reports whether the instruction only defines slots that nothing reads.
func (s *slicer) idle(in *instr) bool {
	return (in.op == opExists || in.op == opLearn) && !s.live[in.next].hasAny(in.slots)
}

// dropDead keeps every Choose, so that a witness has a value for each.
func (s *slicer) dropDead() bool {
	changed := false
	for _, in := range s.code {
		if in.op == opMove {
			in.moves = slices.DeleteFunc(in.moves, func(m move) bool { return !s.live[in.next].hasAny(m.slots) })
		}
		if in.op == opMove && len(in.moves) == 0 || s.idle(in) {
			*in, changed = instr{op: opJump, next: in.next}, true
		}
	}
	return changed
}
