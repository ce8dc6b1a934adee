package counterexample

import (
	"go/token"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/report"
)

// Past this many entries a field is shown whole, which leaves out its zeroes.
const maxEntries = 4

// ofModel is false for the checker's own bookkeeping, whose names are phrases.
func ofModel(field *ir.Var) bool { return token.IsIdentifier(field.Name) }

func whole(field *ir.Var, value ir.Value) report.Cell {
	return report.Cell{Name: field.Name, Value: spelled(field.Type, value)}
}

// spelled names the fields of a struct, though not those of the structs inside it.
func spelled(t *ir.Type, v ir.Value) string {
	if t.Kind != ir.KindStruct {
		return t.Format(v)
	}
	parts := make([]string, len(t.Fields))
	for i, field := range t.Fields {
		parts[i] = field.Name + ": " + field.Type.Format(v.Items[i])
	}
	return "{" + strings.Join(parts, ", ") + "}"
}

// show writes the given entries of a field, or all of it if keys is nil.
func show(field *ir.Var, value ir.Value, keys []ir.Value) []report.Cell {
	t := field.Type
	slices.SortFunc(keys, ir.Compare)
	if keys = slices.CompactFunc(keys, ir.Value.Equal); len(keys) == 0 || len(keys) > maxEntries || t.IsSet {
		return []report.Cell{whole(field, value)}
	}
	keyType := t.Key
	if keyType == nil {
		keyType = ir.Int
	}
	cells := make([]report.Cell, len(keys))
	for i, key := range keys {
		cells[i] = report.Cell{Name: field.Name + "[" + keyType.Format(key) + "]", Value: spelled(t.Elem, value.Get(t, key))}
	}
	return cells
}

// changedKeys lists the entries in which two maps or arrays differ.
func changedKeys(t *ir.Type, before, after ir.Value) []ir.Value {
	keys := slices.Concat(before.Keys, after.Keys)
	for i := range t.Len {
		keys = append(keys, ir.Value{Int: int64(i)})
	}
	return slices.DeleteFunc(keys, func(key ir.Value) bool { return before.Get(t, key).Equal(after.Get(t, key)) })
}

// changes is the cells that differ between two states, with their later values.
func (n narrator) changes(before, after []ir.Value) []report.Cell {
	var cells []report.Cell
	for i, field := range n.fields {
		if ofModel(field) && !before[i].Equal(after[i]) {
			keys := changedKeys(field.Type, before[i], after[i])
			earlier := show(field, before[i], slices.Clone(keys))
			for j, cell := range show(field, after[i], keys) {
				cell.Was = earlier[j].Value
				cells = append(cells, cell)
			}
		}
	}
	return cells
}

// mattering is the cells of a state that the events read or change before other threads next run.
func (n narrator) mattering(state []ir.Value, events []eval.Event) []report.Cell {
	if next := slices.IndexFunc(events, func(e eval.Event) bool { _, havoc := e.Stmt.(*ir.Havoc); return havoc }); next >= 0 {
		events = events[:next]
	} else {
		events = slices.Concat(events, n.closest)
	}
	var touched []eval.Cell
	for i, e := range events {
		// What is read between actions is the obligation's own bookkeeping.
		if i == 0 || !isNote(events[i-1], ir.Began, ir.Landed, ir.Tested, ir.Called) || isNote(events[i-1], ir.Called) && isAnyNote(e) {
			continue
		}
		if note := events[i-1].Stmt.(*ir.Note); note.Func.Role == ir.Init {
			return nil
		}
		touched = append(touched, e.Reads...)
		touched = append(touched, n.written(events[i-1].State, e.State)...)
	}
	var cells []report.Cell
	for i, field := range n.fields {
		if keys, found := keysOf(field, touched); found && ofModel(field) {
			cells = append(cells, show(field, state[i], keys)...)
		}
	}
	return cells
}

func isAnyNote(e eval.Event) bool {
	_, isNote := e.Stmt.(*ir.Note)
	return isNote
}

func (n narrator) written(before, after []ir.Value) []eval.Cell {
	var cells []eval.Cell
	for i, field := range n.fields {
		keys := changedKeys(field.Type, before[i], after[i])
		for _, key := range keys {
			cells = append(cells, eval.Cell{Field: field, Key: &key})
		}
		if len(keys) == 0 && !before[i].Equal(after[i]) {
			cells = append(cells, eval.Cell{Field: field})
		}
	}
	return cells
}

// keysOf lists a field's entries among the cells. It gives nil if one of them is the whole field.
func keysOf(field *ir.Var, cells []eval.Cell) (keys []ir.Value, found bool) {
	for _, cell := range cells {
		switch {
		case cell.Field != field:
		case cell.Key == nil:
			return nil, true
		default:
			keys = append(keys, *cell.Key)
		}
	}
	return keys, keys != nil
}

func (n narrator) wholeFields(refs []ir.Expr, state []ir.Value) []report.Cell {
	cells := make([]report.Cell, len(refs))
	for i, ref := range refs {
		field, _ := ir.Root(ref)
		cells[i] = whole(field, state[slices.Index(n.fields, field)])
	}
	return cells
}
