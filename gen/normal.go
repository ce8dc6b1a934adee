package gen

import (
	"slices"

	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/ir"
)

var opposites = map[ir.Op]ir.Op{ir.OpEq: ir.OpNe, ir.OpNe: ir.OpEq, ir.OpLt: ir.OpGe, ir.OpGe: ir.OpLt, ir.OpGt: ir.OpLe, ir.OpLe: ir.OpGt}

// normal computes what is constant, since Go's constants do not wrap, and pushes negations inwards.
func (b *body) normal(e ir.Expr) ir.Expr {
	if !b.varies(e) {
		result := ir.NewVar("value", e.Type())
		compute := &ir.Func{Results: []*ir.Var{result}, Body: []ir.Stmt{ir.Set(ir.Read(result), e)}}
		return &ir.Const{Of: e.Type(), Value: eval.Outcomes(b.Scope, nil, compute, nil, nil)[0].Results[0]}
	}
	if chain, ok := e.(*ir.Binary); ok && (chain.Op == ir.OpAnd || chain.Op == ir.OpOr) {
		return b.withoutRepeats(chain)
	}
	not, ok := e.(*ir.Unary)
	if !ok || not.Op != ir.OpNot {
		return e
	}
	switch x := not.X.(type) {
	case *ir.Unary:
		return b.normal(x.X)
	case *ir.Binary:
		if op, compares := opposites[x.Op]; compares {
			return &ir.Binary{Op: op, X: x.X, Y: x.Y}
		}
		if op, joins := map[ir.Op]ir.Op{ir.OpAnd: ir.OpOr, ir.OpOr: ir.OpAnd}[x.Op]; joins {
			return b.withoutRepeats(&ir.Binary{Op: op, X: ir.Not(x.X), Y: ir.Not(x.Y)})
		}
	}
	return e
}

// varies reports whether an expression is computed when the code runs.
func (g *generator) varies(e ir.Expr) (varies bool) {
	ir.WalkExpr(e, func(part ir.Expr) {
		switch part := part.(type) {
		case *ir.Ref, *ir.Apply:
			varies = true
		case *ir.Count:
			varies = varies || g.cluster != nil && part.Of.Contains(g.cluster)
		}
	})
	return varies
}

// withoutRepeats takes out of a chain of && or || what an earlier part settles. Inlining leaves such parts, and go vet objects to them.
func (b *body) withoutRepeats(chain *ir.Binary) ir.Expr {
	test, settled := ir.OpEq, ir.False
	if chain.Op == ir.OpOr {
		test, settled = ir.OpNe, ir.True
	}
	var kept []ir.Expr
	for _, part := range b.links(chain, chain.Op) {
		subject, value := b.againstConstant(part, test)
		for _, earlier := range kept {
			if other, otherValue := b.againstConstant(earlier, test); subject != nil && same(subject, other) {
				if part = settled; value.Equal(otherValue) {
					part = earlier
				}
				break
			}
		}
		if !slices.ContainsFunc(kept, func(earlier ir.Expr) bool { return same(earlier, part) }) {
			kept = append(kept, part)
		}
	}
	joined := kept[0]
	for _, part := range kept[1:] {
		joined = &ir.Binary{Op: chain.Op, X: joined, Y: part}
	}
	return joined
}

// links lists the parts that op joins.
func (b *body) links(e ir.Expr, op ir.Op) []ir.Expr {
	chain, ok := e.(*ir.Binary)
	if !ok || chain.Op != op {
		e = b.normal(e)
		if chain, ok = e.(*ir.Binary); !ok || chain.Op != op {
			return []ir.Expr{e}
		}
	}
	return append(b.links(chain.X, op), b.links(chain.Y, op)...)
}

// againstConstant takes apart a comparison of something with a constant. The subject is nil for anything else.
func (b *body) againstConstant(e ir.Expr, op ir.Op) (subject ir.Expr, value ir.Value) {
	if comparison, ok := e.(*ir.Binary); ok && comparison.Op == op {
		for _, sides := range [][2]ir.Expr{{comparison.X, comparison.Y}, {comparison.Y, comparison.X}} {
			if c, constant := b.normal(sides[1]).(*ir.Const); constant {
				return sides[0], c.Value
			}
		}
	}
	return nil, ir.Value{}
}
