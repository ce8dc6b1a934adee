package explain

import (
	"go/token"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/program"
)

// watch looks on as an obligation's calls run, so that a variant can ask for a run in which something happens.
// The zero value is content with any run.
type watch struct {
	start  []ir.Stmt
	flags  []*ir.Var
	wanted []ir.Expr
	before func(call int, stmt ir.Stmt) []ir.Stmt // what to do before a statement; calls count from 0 in the order of the text
}

func (w *watch) flag() ir.Expr {
	w.flags = append(w.flags, ir.NewVar("seen", ir.Bool))
	return ir.Read(w.flags[len(w.flags)-1])
}

func (w *watch) declare() []ir.Stmt { return append(ir.Declare(w.flags, nil), w.start...) }

func (w *watch) seen() []ir.Stmt { return []ir.Stmt{&ir.Assume{Cond: ir.And(w.wanted...)}} }

// instrument puts the watch inside each call of body, other than those in an Exists.
func (w *watch) instrument(body []ir.Stmt) []ir.Stmt {
	call, inside := -1, false
	var visit func(stmt ir.Stmt) ([]ir.Stmt, bool)
	visit = func(stmt ir.Stmt) ([]ir.Stmt, bool) {
		note, _ := stmt.(*ir.Note)
		if note != nil && (note.Kind == ir.Began || note.Kind == ir.Landed) {
			call, inside = call+1, true
		}
		if _, hidden := stmt.(*ir.Exists); hidden {
			return []ir.Stmt{stmt}, true
		}
		if !inside || w.before == nil {
			return nil, false
		}
		inside = note == nil || note.Kind != ir.Ended
		looking := w.before(call, stmt)
		return append(looking, ir.Rewrite([]ir.Stmt{stmt}, func(inner ir.Stmt) ([]ir.Stmt, bool) {
			if inner == stmt {
				return nil, false
			}
			return visit(inner)
		})...), true
	}
	return ir.Rewrite(body, visit)
}

// changes sets a flag if the statement gives a new value to a place in one of the fields.
func changes(stmt ir.Stmt, fields []*ir.Var, flag ir.Expr, where func(target ir.Expr) ir.Expr) []ir.Stmt {
	assign, ok := stmt.(*ir.Assign)
	if !ok {
		return nil
	}
	var tests []ir.Stmt
	for i, target := range assign.Targets {
		if root, _ := ir.Root(target); slices.Contains(fields, root) && token.IsIdentifier(root.Name) {
			tests = append(tests, ir.When(ir.And(where(target), ir.Not(ir.Eq(target, assign.Values[i]))), ir.Set(flag, ir.True)))
		}
	}
	return tests
}

// changeOf wants some call to change one of the fields.
func changeOf(fields []*ir.Var) *watch {
	w := &watch{}
	changed := w.flag()
	w.wanted = []ir.Expr{changed}
	w.before = func(_ int, stmt ir.Stmt) []ir.Stmt {
		return changes(stmt, fields, changed, func(ir.Expr) ir.Expr { return ir.True })
	}
	return w
}

// nonZeroResult wants some call to return more than zeroes.
func nonZeroResult() *watch {
	w := &watch{}
	returned := w.flag()
	w.wanted = []ir.Expr{returned}
	w.before = func(_ int, stmt ir.Stmt) (tests []ir.Stmt) {
		if note, ok := stmt.(*ir.Note); ok && note.Kind == ir.Ended && len(note.Args) > 0 {
			tests = append(tests, ir.When(ir.Not(ir.Eq(note.Args[0], ir.ZeroOf(note.Args[0].Type()))), ir.Set(returned, ir.True)))
		}
		return tests
	}
	return w
}

// mostPlaces is how many entries of an array are tried as the place where two calls meet.
const mostPlaces = 16

func hasEntries(field *ir.Var) bool {
	return field.Type.Kind == ir.KindMap || field.Type.Kind == ir.KindArray && field.Type.Len > 0
}

// meetingAt wants the first two calls to touch one cell of a field, and so many of them to change it.
func meetingAt(field *ir.Var, changers int) *watch {
	w := &watch{}
	touched, changed := [2]ir.Expr{w.flag(), w.flag()}, [2]ir.Expr{w.flag(), w.flag()}
	w.wanted = append(touched[:], []ir.Expr{ir.True, ir.Or(changed[:]...), ir.And(changed[:]...)}[changers])
	isCell := w.pickCell(field)
	w.before = func(call int, stmt ir.Stmt) []ir.Stmt {
		if call > 1 {
			return nil
		}
		accesses := ir.Operands(stmt)
		if assign, ok := stmt.(*ir.Assign); ok {
			accesses = slices.Concat(assign.Targets, assign.Values)
		}
		tests := changes(stmt, []*ir.Var{field}, changed[call], func(target ir.Expr) ir.Expr { return ir.Or(touches(target, field, isCell)...) })
		for _, e := range accesses {
			if ways := touches(e, field, isCell); ways != nil {
				tests = append(tests, ir.When(ir.Or(ways...), ir.Set(touched[call], ir.True)))
			}
		}
		return tests
	}
	return w
}

// pickCell chooses an entry of the field, and returns the test for its key.
func (w *watch) pickCell(field *ir.Var) func(key ir.Expr) ir.Expr {
	switch {
	case !hasEntries(field):
		return func(ir.Expr) ir.Expr { return ir.True }
	case field.Type.Kind == ir.KindMap:
		cell := ir.NewVar("cell", field.Type.Key)
		w.start = ir.ChooseAll([]*ir.Var{cell})
		return func(key ir.Expr) ir.Expr { return ir.Eq(key, ir.Read(cell)) }
	}
	cell := ir.NewVar("cell", ir.Int)
	var places [][]ir.Stmt
	for i := range min(field.Type.Len, mostPlaces) {
		places = append(places, []ir.Stmt{ir.Set(ir.Read(cell), ir.Number(i))})
	}
	w.start = append(ir.Declare([]*ir.Var{cell}, nil), program.OneOf(places...))
	return func(key ir.Expr) ir.Expr { return ir.Eq(&ir.Convert{To: ir.Int, X: key}, ir.Read(cell)) }
}

// touches has, for each use of the field in e, the condition under which that use reaches the cell.
func touches(e ir.Expr, field *ir.Var, isCell func(key ir.Expr) ir.Expr) (ways []ir.Expr) {
	inner := ir.Subexprs(e)
	switch e := e.(type) {
	case *ir.Ref:
		if e.Var == field {
			return []ir.Expr{ir.True}
		}
	case *ir.Index:
		if whole, ok := e.X.(*ir.Ref); ok && whole.Var == field {
			ways, inner = []ir.Expr{isCell(e.Key)}, []ir.Expr{e.Key}
		}
	}
	for _, part := range inner {
		ways = append(ways, touches(part, field, isCell)...)
	}
	return ways
}
