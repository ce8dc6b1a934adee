package engine_test

import (
	"testing"

	"github.com/movercheck/movercheck/internal/engine"
	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

func TestEachValueIsInOnePart(t *testing.T) {
	m := newMaker(0)
	pair := ir.NewVar("pair", &ir.Type{Kind: ir.KindStruct, Name: "pair", Fields: []ir.Member{{Name: "Flag", Type: ir.Bool}, {Name: "N", Type: m.number}}})
	for _, window := range []ir.Domain{{First: -3, Count: 11}, {Count: 3, List: []ir.Value{{Int: -5}, {Int: 2}, {Int: 9}}}} {
		m.world.Scope[m.number] = window
		for bad := range m.world.Scope.Values(m.number) {
			isBad := ir.Eq(&ir.Field{X: ir.Read(pair), Index: 1}, &ir.Const{Of: m.number, Value: bad})
			whole := &obligation.Local{World: m.world, Body: []ir.Stmt{&ir.Choose{Var: pair}, &ir.Assert{Cond: ir.Not(isBad)}}}
			for count := 1; count <= 5; count++ {
				refuted := 0
				for i := range count {
					if result := engine.DecideLocal(budget(t, 1), engine.Part(whole, i, count)); result.Verdict != obligation.Holds {
						refuted++
						if _, err := eval.ReplayLocal(whole, result.Witness); err != nil {
							t.Fatal(err)
						}
					}
				}
				if refuted != 1 {
					t.Errorf("%d of %d parts fail for %d, want one", refuted, count, bad.Int)
				}
			}
		}
	}
}

func TestOnlyLargeObligationsHaveParts(t *testing.T) {
	for _, c := range []struct {
		values, arguments int
		loop              bool
		want              int
	}{{4, 2, true, 1}, {4, 5, true, 4}, {4, 20, false, 1}, {100, 2, true, 16}, {100, 4, false, 1}, {1 << 10, 2, false, 16}, {1 << 10, 0, true, 1}} {
		m := newMaker(0)
		m.world.Scope[m.number] = ir.Domain{Count: c.values}
		local := &obligation.Local{World: m.world}
		for range c.arguments {
			local.Body = append(local.Body, &ir.Choose{Var: m.declare()})
		}
		if c.loop {
			local.Body = append(local.Body, m.loop()...)
		}
		if got := engine.Parts(local, 16); got != c.want {
			t.Errorf("%+v: got %d parts", c, got)
		}
	}
}
