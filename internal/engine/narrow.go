package engine

import (
	"maps"
	"slices"
)

// Narrowing shrinks what a paused thread remembers. Where a test after a Pause
// depends only on locals that were set before it, the thread makes the test
// before it pauses, and keeps the answer in place of the locals. So a thread
// that will only ask whether a set is large has two states, not one for each set.
//
// Expressions are pure and no other thread can touch a local, so the answer is
// the same at either place: the thread has the same steps, with the same choices.

// earlyTest is a part of a branch's condition that can be computed before a Pause.
type earlyTest struct {
	pause int
	value *node // in terms of the slots as they are there
	use   *node // where the condition reads the answer
	late  *node // what stood there
}

// carried gives, for some slots, what they hold in terms of the locals at a Pause.
type carried map[int]carriedValue

type carriedValue struct {
	value *node
	size  int
}

// maxCarriedSize keeps a chain of assignments from making a huge expression.
const maxCarriedSize = 1 << 10

// narrow keeps only the early tests that let a local be forgotten. Slicing then removes the moves for the others.
func (s *slicer) narrow(a *account) {
	entries := make([]int, len(s.code))
	for pc := range s.reachable() {
		for _, next := range s.code[pc].exits() {
			entries[next]++
		}
	}
	s.findLive(a)
	var tests []earlyTest
	for pc, in := range s.code {
		if in.op == opPause && entries[pc] > 0 {
			a.poll(0)
			tests = append(tests, s.testEarly(pc, entries)...)
		}
	}
	s.findLive(a)
	for _, t := range tests {
		reads := newBitset(s.slots)
		t.value.addReads(reads)
		if !slices.ContainsFunc(reads.from(0), func(slot int) bool { return !s.live[s.code[t.pause].next].has(slot) }) {
			*t.use = *t.late
		}
	}
}

func (in *instr) exits() []int {
	if in.op == opExists {
		return []int{in.next, in.alt}
	}
	return in.successors()
}

func (s *slicer) reachable() map[int]bool {
	seen := map[int]bool{0: true}
	for todo := []int{0}; len(todo) > 0; todo = todo[1:] {
		for _, next := range s.code[todo[0]].exits() {
			if !seen[next] {
				seen[next], todo = true, append(todo, next)
			}
		}
	}
	return seen
}

// testEarly follows the code that can be reached through one Pause only.
func (s *slicer) testEarly(pause int, entries []int) (tests []earlyTest) {
	start := carried{}
	for _, slot := range s.live[pause].from(s.stateEnd) {
		start[slot] = carriedValue{load(slot, false), 1}
	}
	known, arrived := map[int]carried{pause: start}, map[int]int{pause: entries[pause]}
	for pc := pause; len(known) > 0; pc++ {
		here, in := known[pc], s.code[pc]
		delete(known, pc)
		if here == nil || arrived[pc] != entries[pc] || in.op == opPause && pc != pause {
			continue
		}
		if in.op == opBranch {
			in.args = []*node{here.hoist(in.args[0], func(late, value *node) *node {
				t, before := earlyTest{pause: pause, value: value, use: load(s.slots, false), late: late}, s.code[pause-1]
				before.op, before.moves = opMove, append(before.moves, moveTo(s.slots, value))
				s.slots, tests = s.slots+1, append(tests, t)
				return t.use
			})}
		}
		after := here.after(in, s.stateEnd)
		for _, next := range in.exits() {
			if next <= pc {
				continue
			}
			if arrived[next]++; known[next] == nil {
				known[next] = maps.Clone(after)
			} else {
				maps.DeleteFunc(known[next], func(slot int, o carriedValue) bool { return after[slot] != o })
			}
		}
	}
	return tests
}

// after is what is known once an instruction has run.
func (o carried) after(in *instr, stateEnd int) carried {
	stored := make([]carriedValue, len(in.moves))
	for i, m := range in.moves {
		if m.certain() && m.slots[0] >= stateEnd {
			stored[i] = o.of(m.from)
		}
	}
	for _, slot := range in.slots {
		delete(o, slot)
	}
	for i, m := range in.moves {
		for _, slot := range m.slots {
			if delete(o, slot); stored[i].value != nil {
				o[slot] = stored[i]
			}
		}
	}
	return o
}

// of is n in terms of the locals at the Pause, or nothing if it reads anything else.
func (o carried) of(n *node) carriedValue {
	switch n.op {
	case nodeLoad:
		return o[n.slot]
	case nodeConstant:
		return carriedValue{n, 1}
	}
	moved, size := *n, 1
	moved.args = make([]*node, len(n.args))
	for i, arg := range n.args {
		part := o.of(arg)
		if size += part.size; part.value == nil || size > maxCarriedSize {
			return carriedValue{}
		}
		moved.args[i] = part.value
	}
	return carriedValue{&moved, size}
}

// hoist replaces the largest parts of a condition that can be tested early.
func (o carried) hoist(cond *node, replace func(late, value *node) *node) *node {
	if early := o.of(cond).value; early != nil && early.args != nil {
		return replace(cond, early)
	}
	if cond.op != nodeNot && cond.op != nodeAnd && cond.op != nodeOr {
		return cond
	}
	rebuilt := *cond
	rebuilt.args = mapNodes(cond.args, func(part *node) *node { return o.hoist(part, replace) })
	return &rebuilt
}

// withRoomBeforePauses puts a jump in front of each Pause, for narrow to turn into moves.
func withRoomBeforePauses(code []*instr) []*instr {
	var spaced []*instr
	moved := make([]int, len(code)+1)
	for pc, in := range code {
		if moved[pc] = len(spaced); in.op == opPause {
			spaced = append(spaced, &instr{op: opJump, next: len(spaced) + 1})
		}
		spaced = append(spaced, in)
	}
	for _, in := range code {
		in.next, in.alt = moved[in.next], moved[in.alt]
	}
	return spaced
}
