package program

import (
	"slices"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/ir"
)

// Windows finds the types whose scope only limits what is tried. That leaves out a
// type with a size, one that keeps to its constants, and one whose values in the
// scope the model counts, lists or calls as replicas.
func (p *Proof) Windows() map[*ir.Type]bool {
	l, found := p.Real, map[*ir.Type]bool{}
	for t, domain := range l.Scope {
		unnamed := func(v ir.Value) bool {
			return !slices.ContainsFunc(t.Constants, func(c ir.Named) bool { return c.Value.Equal(v) })
		}
		listsConstants := domain.List != nil && !slices.ContainsFunc(domain.List, unnamed)
		if l.HasWindow(t) && t != ir.SeqLength && !listsConstants {
			found[t] = true
		}
	}
	drop := func(t *ir.Type) {
		for part := range t.Parts() {
			delete(found, part)
		}
	}
	var visit func(fn *ir.Func)
	visit = func(fn *ir.Func) {
		for _, each := range ir.Find[*ir.Each](fn.Body) {
			// A loop with no position is the checker's own, and means all values.
			if !each.Counted && each.KeysOf == nil && each.Pos != (diag.Pos{}) {
				drop(each.Var.Type)
			}
		}
		for _, q := range ir.Find[*ir.Quorum](fn.Body) {
			drop(q.Replica.Type)
			visit(q.Need)
		}
		ir.WalkExprs(fn.Body, func(_ ir.Stmt, e ir.Expr) {
			if count, ok := e.(*ir.Count); ok {
				drop(count.Of)
			}
		})
		for _, claim := range Claims(fn) {
			visit(claim)
		}
	}
	for _, layer := range append([]*Layer{l}, p.Layers...) {
		for _, fn := range slices.Concat(layer.Actions, layer.Procedures, layer.Invariants, []*ir.Func{layer.Init}) {
			visit(fn)
		}
		for _, step := range slices.Concat(layer.Abstractions, layer.Refinements) {
			visit(step.From)
			visit(step.To)
		}
	}
	return found
}
