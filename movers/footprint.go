package movers

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// footprints remembers what each action touches, since every pair asks.
type footprints map[*ir.Func]footprint

type footprint struct {
	reads, writes ir.VarSet
	// owned has the fields that the action only ever indexes by a linear
	// parameter, and where in the key that stands. Two calls never share such an entry.
	owned map[*ir.Var]int
}

// The places in a key, besides the numbers of a struct's fields.
const (
	wholeKey = -1
	notOwned = -2
)

func (f footprints) of(action *ir.Func) footprint {
	if _, known := f[action]; !known {
		f[action] = footprint{ir.Reads(action.Body).State(), ir.Writes(action.Body).State(), ownedFields(action)}
	}
	return f[action]
}

func ownedFields(action *ir.Func) map[*ir.Var]int {
	owned := map[*ir.Var]int{}
	note := func(field *ir.Var, place int) {
		if earlier, seen := owned[field]; seen && earlier != place {
			place = notOwned
		}
		owned[field] = place
	}
	isLinear := func(e ir.Expr) bool {
		ref, ok := e.(*ir.Ref)
		return ok && slices.Contains(action.Linear, ref.Var)
	}
	var visit func(e ir.Expr)
	visit = func(e ir.Expr) {
		inner := ir.Subexprs(e)
		switch e := e.(type) {
		case *ir.Ref:
			note(e.Var, notOwned)
		case *ir.Index:
			field, direct := e.X.(*ir.Ref)
			if !direct || field.Type().Kind != ir.KindMap {
				break
			}
			place := notOwned
			if parts, ok := e.Key.(*ir.Compose); ok && slices.ContainsFunc(parts.Items, isLinear) {
				place = slices.IndexFunc(parts.Items, isLinear)
			} else if isLinear(e.Key) {
				place = wholeKey
			}
			note(field.Var, place)
			inner = []ir.Expr{e.Key}
		}
		for _, part := range inner {
			visit(part)
		}
	}
	ir.Walk(action.Body, func(s ir.Stmt) {
		accesses := ir.Operands(s)
		if assign, ok := s.(*ir.Assign); ok {
			accesses = slices.Concat(assign.Targets, assign.Values)
		}
		for _, e := range accesses {
			visit(e)
		}
	})
	return owned
}

// meet reports whether two sets of fields, of two calls that run side by side, may share a cell.
func meet(a, b footprint, ofA, ofB ir.VarSet) bool {
	for field := range ofA {
		if ofB[field] && (a.owned[field] == notOwned || a.owned[field] != b.owned[field]) {
			return true
		}
	}
	return false
}

// affects reports whether one call may write what another reads.
func (f footprints) affects(writer, reader *ir.Func) bool {
	w, r := f.of(writer), f.of(reader)
	return meet(w, r, w.writes, r.reads)
}

func (f footprints) conflict(a, b *ir.Func) bool {
	return f.affects(a, b) || f.affects(b, a) || meet(f.of(a), f.of(b), f.of(a).writes, f.of(b).writes)
}

// shareFields reports whether one action writes a field that the other touches, in whatever entries.
func (f footprints) shareFields(a, b *ir.Func) bool {
	x, y := f.of(a), f.of(b)
	return x.writes.Meets(y.reads) || y.writes.Meets(x.reads) || x.writes.Meets(y.writes)
}
