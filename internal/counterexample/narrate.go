package counterexample

import (
	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/report"
)

// Narrate tells a run of a search that need not fail. Its steps are those of the
// latest events alone, and its history is that of all.
func Narrate(search *obligation.Search, earlier, latest []eval.Event, failed ir.Stmt) *report.Counterexample {
	n := narrator{fields: search.Fields, threads: search.Threads, earlier: earlier}
	return &report.Counterexample{
		Steps: n.steps(latest), History: n.history(append(earlier[:len(earlier):len(earlier)], latest...)),
		Failure: failure(&eval.Trace{Events: latest, Failure: failed}),
	}
}

// Changes lists the model's cells that differ between two states.
func Changes(fields []*ir.Var, before, after []ir.Value) []report.Cell {
	return narrator{fields: fields}.changes(before, after)
}

// State lists every field of the model, entry by entry where it has few.
func State(fields []*ir.Var, scope ir.Scope, state []ir.Value) []report.Cell {
	var cells []report.Cell
	for i, field := range fields {
		if !ofModel(field) {
			continue
		}
		keys := append(changedKeys(field.Type, ir.Zero(field.Type), state[i]), fewKeys(field.Type, scope)...)
		cells = append(cells, show(field, state[i], keys)...)
	}
	return cells
}

// fewKeys lists the keys of a map or an array, unless they are too many to show one by one.
func fewKeys(t *ir.Type, scope ir.Scope) (keys []ir.Value) {
	if t.Kind == ir.KindMap && scope.Count(t.Key) <= maxEntries {
		for key := range scope.Values(t.Key) {
			keys = append(keys, key)
		}
	}
	for i := range min(t.Len, maxEntries+1) {
		keys = append(keys, ir.Value{Int: int64(i)})
	}
	return keys
}
