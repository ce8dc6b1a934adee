package engine

import (
	encoding "encoding/binary"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// transition is a remembered step of the pending tasks or of the monitor.
type transition struct {
	next   int64
	ending int
}

func (w *worker) startKey(kind byte, from int64, what int) []byte {
	return encoding.AppendUvarint(encoding.AppendUvarint(append(w.key[:0], kind), uint64(from)), uint64(what))
}

// remembered returns the transition for w.key, and computes it the first time.
func (w *worker) remembered(compute func() transition) transition {
	t, ok := w.steps[string(w.key)]
	if !ok {
		key := string(w.key)
		w.account.reserve(entryOverhead + len(key))
		t = compute()
		w.steps[key] = t
	}
	return t
}

func (w *worker) bag(tasks []task) transition {
	var key []byte
	for _, t := range tasks {
		key = append(key, t.key...)
	}
	return transition{next: w.bags.id(key, func() []task { return tasks })}
}

// maxPending keeps a loop that starts calls for ever from making endless states.
const maxPending = 256

func (w *worker) post(pending int64, fn *ir.Func, args []int64) int64 {
	w.key = appendWords(w.startKey('+', pending, w.taskIDs[fn]), args)
	return w.remembered(func() transition {
		key := appendWords(encoding.AppendUvarint(nil, uint64(w.taskIDs[fn])), args)
		tasks := append(slices.Clone(w.bags.item(pending)), task{fn, slices.Clone(args), string(key)})
		if len(tasks) > maxPending {
			panic(giveUp("calls that have been started pile up without end"))
		}
		slices.SortFunc(tasks, func(a, b task) int { return strings.Compare(a.key, b.key) })
		return w.bag(tasks)
	}).next
}

func (w *worker) take(pending int64, index int) int64 {
	w.key = w.startKey('-', pending, index)
	return w.remembered(func() transition {
		return w.bag(slices.Delete(slices.Clone(w.bags.item(pending)), index, index+1))
	}).next
}

func (w *worker) observe(monitor int64, note *ir.Note, args []int64) (int64, int) {
	w.key = appendWords(append(w.startKey('?', monitor, w.noteIDs[note]), byte(w.thread)), args)
	t := w.remembered(func() transition {
		values := w.layout.decodeAll(typesOfExprs(note.Args), args)
		next, judgement := w.monitors.item(monitor).After(w.thread, note, values)
		switch judgement {
		case obligation.Bad:
			return transition{ending: endFail}
		case obligation.Excused:
			return transition{ending: endStop}
		default:
			return transition{next: w.monitors.id([]byte(next.Key()), func() obligation.Monitor { return next })}
		}
	})
	return t.next, t.ending
}

func (w *worker) learn(int64, *ir.Func, []int64) int64 { panic("engine: a search has no facts") }
