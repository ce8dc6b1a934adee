package engine

// Recording a step costs more than running it, so an actor has to earn it. It pays for each
// record, earns as much when the memo spares it a run, and earns a little from each plain run.
const (
	recordCost  = 16
	firstCredit = recordCost << 8
	mostCredit  = recordCost << 14
)

// recall lists the current step's outcomes in the recorder's found. It reports false if the machine has to find them.
func (w *worker) recall() bool {
	a, r := w.actor, w.recorder
	if r == nil {
		return false
	}
	if r.found = r.found[:0]; w.variant < int64(len(a.roots)) && r.walk(a.roots[w.variant], w.source) {
		a.credit = min(a.credit+recordCost, mostCredit)
		return true
	}
	return w.recallAfresh()
}

func (w *worker) recallAfresh() bool {
	a, r := w.actor, w.recorder
	if a.credit < recordCost {
		a.credit++
		return false
	}
	if a.credit -= recordCost; !r.record() {
		if r.tooLong {
			a.credit -= firstCredit
		}
		return false
	}
	if r.held > w.account.budget.memoBytes {
		w.forgetSteps()
	}
	for int64(len(a.roots)) <= w.variant {
		a.roots = append(a.roots, unrecorded)
	}
	a.roots[w.variant] = r.graft(a.roots[w.variant])
	if r.found = r.found[:0]; !r.walk(a.roots[w.variant], w.source) {
		panic("engine: the memo lacks a step that was just recorded")
	}
	return true
}

// forgetSteps empties the memo, which only costs time.
func (w *worker) forgetSteps() {
	w.account.release(w.recorder.held)
	w.recorder.memo, w.recorder.held = newMemo(w.packing.width), 0
	for _, a := range w.actors {
		a.roots = nil
	}
}

// takeRecalled takes the steps that recall has found.
func (w *worker) takeRecalled() {
	r := w.recorder
	w.recalled += int64(len(r.found))
	if w.bare {
		w.takeBare()
		return
	}
	for _, step := range r.found {
		if step == cutStep {
			w.cutStep()
			continue
		}
		keep, set := r.effect(step)
		for i, word := range w.source {
			w.child[i] = word&keep[i] | set[i]
		}
		w.out.cases++
		w.arrive()
	}
}

// takeBare is takeRecalled and arrive for a state of one word with no tasks, and nobody watching.
func (w *worker) takeBare() {
	found, effects, parent := w.recorder.found, w.recorder.words, w.parent[0]
	w.makeRoom(len(found))
	children, kept, cuts := w.children[len(w.children):][:len(found)], 0, 0
	for _, step := range found {
		if step == cutStep {
			cuts++
			continue
		}
		child := parent&effects[-step] | effects[1-step]
		if children[kept] = child; child != parent {
			kept++
		}
	}
	w.children = w.children[:len(w.children)+kept]
	w.out.cases += int64(len(found) - cuts)
	w.out.cutSteps += int64(cuts)
	if w.actor.kind == environment {
		w.idle += int64(len(found) - cuts - kept)
	}
}
