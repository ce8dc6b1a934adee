package engine

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// recorder runs steps on a machine that logs what they read, and adds them to a memo.
// Each cell of the state is an unknown that has its value already.
type recorder struct {
	memo
	worker   *worker
	machine  *machine
	programs map[*ir.Func]*program
	held     int // bytes reserved for the memo

	stretches []stretch // those of the latest run, each before the ones that follow its choice
	masks     []uint64  // what they have read, and their effects
	tooLong   bool
	choices   []fork
	tested    []uint64 // a stack of masks: the bits that the tests above a link have looked at
}

// stretch is a path from one choice to the next, or to its end.
type stretch struct {
	reads    int // where its mask lies; an effect follows that
	branches int // the values of the choice that ends it, or 0
	ending   int
}

// A run with more than this is left to the machine.
const (
	mostStretches = 1 << 12
	mostReads     = 1 << 18
)

func newRecorder(w *worker) *recorder {
	r := &recorder{memo: newMemo(w.packing.width), worker: w, programs: map[*ir.Func]*program{}}
	r.machine = w.newMachine(r)
	r.machine.logReads = true
	for slot := firstStateSlot; slot < w.layout.stateEnd(); slot++ {
		r.machine.slots[slot], r.machine.unknowns[slot] = cell{ref: slot}, unknown{set: true}
	}
	return r
}

func (r *recorder) post(pending int64, fn *ir.Func, args []int64) int64 {
	r.machine.reads = append(r.machine.reads, slotPending)
	return r.worker.post(pending, fn, args)
}

func (r *recorder) observe(monitor int64, note *ir.Note, args []int64) (int64, int) {
	r.machine.reads = append(r.machine.reads, slotMonitor)
	return r.worker.observe(monitor, note, args)
}

func (r *recorder) learn(facts int64, claim *ir.Func, args []int64) int64 {
	return r.worker.learn(facts, claim, args)
}

// programOf adapts a function's program to the recorder.
func (r *recorder) programOf(fn *ir.Func) *program {
	if r.programs[fn] != nil {
		return r.programs[fn]
	}
	p := *r.worker.programs[fn]
	p.code = slices.Clone(p.code)
	for pc, in := range p.instrs {
		switch {
		case in.op == opExists:
			p.code[pc] = r.choosingLast(p.code[pc])
		case in.op == opLap:
			p.code[pc] = r.bounded(comparingValues(in, r.choosingLast(p.code[pc])))
		case in.op >= opStop:
			p.code[pc] = r.bounded(p.code[pc])
		}
	}
	r.programs[fn] = &p
	return &p
}

// choosingLast is for an instruction that tries choices and takes them back. It logs only those that stand, after all its reads.
func (r *recorder) choosingLast(run step) step {
	stateEnd := r.worker.layout.stateEnd()
	return func(m *machine) int {
		reads, forks := len(m.reads), len(m.forks)
		next := run(m)
		reads = min(reads, len(m.reads))
		m.reads = m.reads[:reads+len(slices.DeleteFunc(m.reads[reads:], func(ref int) bool { return ref >= stateEnd }))]
		for _, f := range m.forks[forks:] {
			if f.ref != 0 {
				m.reads = append(m.reads, f.ref)
			}
		}
		return next
	}
}

// bounded keeps the log of a long search within one path from filling memory.
func (r *recorder) bounded(run step) step {
	return func(m *machine) int {
		if len(m.reads) > mostReads {
			m.reads, r.tooLong = m.reads[:0], true
		}
		return run(m)
	}
}

// comparingValues reads the cells by which a lap looks for a cycle, so that it finds the same ones as on a plain machine.
func comparingValues(lap *instr, run step) step {
	chooses := ir.Has[*ir.Choose](lap.stmt.(*ir.Loop).Body)
	return func(m *machine) int {
		if chooses || m.slots[slotLaps].value+1 >= uncheckedLaps {
			for _, slot := range lap.live {
				if c := m.slots[slot]; c.ref != 0 && c.ref < m.layout.stateEnd() {
					m.write(slot, cell{value: m.read(c)})
				}
			}
		}
		return run(m)
	}
}

// record runs the worker's current step. It reports false if the run fails or leaves the window, or is too long to keep.
func (r *recorder) record() bool {
	w, m := r.worker, r.machine
	for slot := firstStateSlot; slot < len(w.packing.slots); slot++ {
		m.unknowns[slot].value = w.packing.slots[slot].get(w.source)
	}
	r.stretches, r.masks, r.tooLong, m.reads = r.stretches[:0], r.masks[:0], false, m.reads[:0]
	stopped := w.start(m, r.programOf(w.actor.fn), func(ending int) bool { return !r.addPath(ending) })
	m.cycle = 0
	return !stopped
}

// addPath splits what the machine has read since the last path at the choices that it has made since.
func (r *recorder) addPath(ending int) bool {
	w, m := r.worker, r.machine
	if r.tooLong = r.tooLong || len(r.stretches) > mostStretches; r.tooLong || ending == endFail {
		return false
	}
	if w.actor.kind == checks {
		ending = endStop
	}
	// Packing reads too, so it comes first.
	if ending != endStop && ending != endCut && !w.pack(m, ending) {
		return false
	}
	r.choices = r.choices[:0]
	for _, f := range m.forks {
		if f.tried > 0 {
			r.choices = r.choices[:0]
		} else if f.ref != 0 {
			r.choices = append(r.choices, f)
		}
	}
	choices, reads := r.choices, r.addStretch(ending)
	for _, ref := range m.reads {
		if ref < len(w.packing.slots) {
			w.packing.slots[ref].addTo(reads)
		} else if len(choices) > 0 && ref == choices[0].ref {
			r.stretches[len(r.stretches)-1].branches = int(m.unknowns[ref].domain.count)
			choices, reads = choices[1:], r.addStretch(ending)
		}
	}
	if m.reads = m.reads[:0]; len(choices) > 0 {
		panic("engine: a choice is missing from the log of reads")
	}
	if ending != endStop && ending != endCut {
		r.addEffect()
	}
	return true
}

func (r *recorder) addMask() []uint64 {
	r.masks = append(r.masks, make([]uint64, r.width)...)
	return r.masks[len(r.masks)-r.width:]
}

func (r *recorder) addStretch(ending int) (reads []uint64) {
	r.stretches = append(r.stretches, stretch{reads: len(r.masks), ending: ending})
	return r.addMask()
}

// addEffect notes which bits the path has written to the worker's child.
func (r *recorder) addEffect() {
	w, written := r.worker, r.addMask()
	for _, u := range r.machine.trail {
		if u.slot < len(w.packing.slots) {
			w.packing.slots[u.slot].addTo(written)
		}
	}
	if w.actor.kind == thread {
		w.packing.threads[w.actor.index].addTo(written)
	}
	for i, bits := range written {
		r.masks = append(r.masks, w.child[i]&bits)
	}
	keep := r.masks[len(r.masks)-2*r.width:][:r.width]
	for i := range keep {
		keep[i] = ^keep[i]
	}
}

// graft adds the recorded run to a tree, and returns its root.
func (r *recorder) graft(root link) link {
	r.tested = append(r.tested[:0], make([]uint64, r.width)...)
	root, _ = r.graftAt(root, r.stretches)
	if more := r.bytes() - r.held; more > 0 {
		r.held += more
		r.worker.account.reserve(more)
	}
	return root
}

// graftAt adds the first stretch, with all that follow its choice, below a link. It returns the link, and the other stretches.
func (r *recorder) graftAt(at link, stretches []stretch) (link, []stretch) {
	s, top := stretches[0], len(r.tested)
	r.tested = append(r.tested, r.tested[top-r.width:]...)
	defer func() { r.tested = r.tested[:top] }()
	if at == unrecorded {
		at = r.newLink(s)
	}
	switch {
	case at <= noStep:
		for open := 1; open > 0; stretches = stretches[1:] {
			open += stretches[0].branches - 1
		}
		return at, stretches
	case r.vertices[at].kind == fan:
		return r.graftFan(at, stretches)
	}
	r.addTested(at, r.tested[top:])
	old := r.follow(at, r.worker.source)
	below, rest := r.graftAt(old, stretches)
	if old == unrecorded {
		r.attach(at, r.worker.source, below)
	}
	return at, rest
}

func (r *recorder) graftFan(at link, stretches []stretch) (link, []stretch) {
	j, rest := r.vertices[at], stretches[1:]
	if int(j.count) != stretches[0].branches {
		panic("engine: a step has read the same and chosen otherwise")
	}
	steps := false
	for i := j.first; i < j.first+j.count; i++ {
		var below link
		below, rest = r.graftAt(r.links[i], rest)
		r.links[i], steps = below, steps || below != noStep
	}
	if !steps {
		// So it is new, and nothing has been added after it.
		r.vertices, r.links = r.vertices[:at], r.links[:j.first]
		return noStep, rest
	}
	return at, rest
}

// newLink makes a test of what a stretch has read and no test above covers, or else its end.
func (r *recorder) newLink(s stretch) link {
	untested := r.worker.child
	for i, tested := range r.tested[len(r.tested)-r.width:] {
		untested[i] = r.masks[s.reads+i] &^ tested
	}
	switch {
	case slices.ContainsFunc(untested, nonZero):
		return r.newTest(untested)
	case s.branches > 0:
		return r.newFan(s.branches)
	case s.ending == endStop:
		return noStep
	case s.ending == endCut:
		return cutStep
	default:
		return r.newEffect(r.masks[s.reads+r.width:][:2*r.width])
	}
}
