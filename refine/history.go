package refine

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// history is a monitor. It carries every way in which the calls so far could
// have taken effect one by one, and a history is bad when none is left.
type history struct {
	spec    *specification
	pending []pendingCall // by thread; those given up come first
	worlds  map[string]world
}

type pendingCall struct {
	thread int
	action *ir.Func
	args   []ir.Value
}

// nobody is the thread of a call that was given up. It may still take effect.
const nobody = -2

// world is one such way: the specification's state, and the results of each
// pending call that has taken effect, or nil.
type world struct {
	state   []ir.Value
	results []*ir.Value
}

func (w world) key() string {
	key := ir.Value{Items: w.state}.AppendKey(nil)
	for _, results := range w.results {
		if key = append(key, ';'); results != nil {
			key = results.AppendKey(key)
		}
	}
	return string(key)
}

func (h *history) add(w world) bool {
	key := w.key()
	_, known := h.worlds[key]
	h.worlds[key] = w
	return !known
}

// Key implements obligation.Monitor.
func (h *history) Key() string {
	var key []byte
	for _, call := range h.pending {
		key = ir.Value{Items: call.args}.AppendKey(append(strconv.AppendInt(key, int64(call.thread), 10), call.action.Name+" "...))
	}
	return string(key) + "\n" + strings.Join(slices.Sorted(maps.Keys(h.worlds)), "\n")
}

// After implements obligation.Monitor.
func (h *history) After(thread int, note *ir.Note, args []ir.Value) (obligation.Monitor, obligation.Judgement) {
	at := slices.IndexFunc(h.pending, func(call pendingCall) bool { return call.thread >= thread })
	switch note.Kind {
	case ir.Called:
		if at < 0 {
			at = len(h.pending)
		}
		return h.called(at, thread, note.Func, args)
	case ir.Returned:
		return h.returned(at, note, args)
	case ir.GaveUp:
		return h.gaveUp(at), obligation.Fine
	case ir.Matched:
		return h.matched(note, args), obligation.Fine
	default:
		return h, h.rested(note, args)
	}
}

// edited copies the history with other pending calls, and each world's results changed or dropped.
func (h *history) edited(pending []pendingCall, edit func([]*ir.Value) ([]*ir.Value, bool)) *history {
	next := &history{spec: h.spec, pending: pending, worlds: map[string]world{}}
	for _, w := range h.worlds {
		if results, keep := edit(slices.Clone(w.results)); keep {
			next.add(world{w.state, results})
		}
	}
	return next
}

func (h *history) called(at, thread int, entry *ir.Func, args []ir.Value) (obligation.Monitor, obligation.Judgement) {
	call := pendingCall{thread: thread, action: h.spec.actions[entry.Name]}
	for _, param := range program.SpecParams(entry, call.action) {
		call.args = append(call.args, args[slices.Index(entry.Params, param)])
	}
	next := h.edited(slices.Insert(slices.Clone(h.pending), at, call), func(results []*ir.Value) ([]*ir.Value, bool) {
		return slices.Insert(results, at, nil), true
	})
	return next, next.takeEffect(nil)
}

func (h *history) returned(at int, note *ir.Note, results []ir.Value) (obligation.Monitor, obligation.Judgement) {
	if ir.Has[*ir.Choose](h.pending[at].action.Body) {
		h = h.edited(h.pending, func(all []*ir.Value) ([]*ir.Value, bool) { return all, true })
		if judgement := h.takeEffect(constants(note.Args, results)); judgement != obligation.Fine {
			return h, judgement
		}
	}
	next := h.edited(slices.Delete(slices.Clone(h.pending), at, at+1), func(all []*ir.Value) ([]*ir.Value, bool) {
		agrees := all[at] != nil && all[at].Equal(ir.Value{Items: results})
		return slices.Delete(all, at, at+1), agrees
	})
	if len(next.worlds) == 0 {
		return next, obligation.Bad
	}
	return next, obligation.Fine
}

func constants(exprs []ir.Expr, values []ir.Value) []ir.Expr {
	consts := make([]ir.Expr, len(exprs))
	for i, e := range exprs {
		consts[i] = &ir.Const{Of: e.Type(), Value: values[i]}
	}
	return consts
}

func (h *history) gaveUp(at int) *history {
	call := h.pending[at]
	call.thread = nobody
	pending, lingers := slices.Delete(slices.Clone(h.pending), at, at+1), program.Writes(call.action)
	if lingers {
		pending = slices.Insert(pending, 0, call)
	}
	return h.edited(pending, func(all []*ir.Value) ([]*ir.Value, bool) {
		own := all[at]
		if all = slices.Delete(all, at, at+1); lingers {
			all = slices.Insert(all, 0, own)
		}
		return all, true
	})
}

// rested compares the fields in the note with the specification's, once no call is pending.
func (h *history) rested(note *ir.Note, values []ir.Value) obligation.Judgement {
	inWindow := true
	for i, field := range note.Args {
		inWindow = inWindow && h.spec.layer.Scope.Has(field.Type(), values[i])
	}
	if len(h.pending) > 0 || !inWindow {
		return obligation.Fine
	}
	for _, w := range h.worlds {
		if h.agrees(w, note, values) {
			return obligation.Fine
		}
	}
	return obligation.Bad
}

// matched drops the worlds that the real state rules out. That none is left is for rested to judge.
func (h *history) matched(note *ir.Note, values []ir.Value) *history {
	if len(h.pending) > 0 {
		return h
	}
	left := maps.Clone(h.worlds)
	maps.DeleteFunc(left, func(_ string, w world) bool { return !h.agrees(w, note, values) })
	if len(left) == 0 {
		return h
	}
	return &history{spec: h.spec, pending: h.pending, worlds: left}
}

// agrees reports whether the note's fields have these values in a world.
func (h *history) agrees(w world, note *ir.Note, values []ir.Value) bool {
	for i, field := range note.Args {
		root, _ := ir.Root(field)
		if !values[i].Equal(w.state[slices.Index(h.spec.layer.Fields, root)]) {
			return false
		}
	}
	return true
}

// takeEffect adds every world in which more of the pending calls have taken effect.
func (h *history) takeEffect(produced []ir.Expr) obligation.Judgement {
	queue := slices.Collect(maps.Values(h.worlds))
	for ; len(queue) > 0; queue = queue[1:] {
		for i, call := range h.pending {
			if queue[0].results[i] != nil {
				continue
			}
			outcomes, fails := h.spec.outcomes(call, queue[0].state, produced)
			if fails && h.spec.assumesGates {
				return obligation.Excused
			}
			for _, outcome := range outcomes {
				next := world{outcome.State, slices.Clone(queue[0].results)}
				if next.results[i] = (&ir.Value{Items: outcome.Results}); h.add(next) {
					queue = append(queue, next)
				}
			}
		}
	}
	return obligation.Fine
}
