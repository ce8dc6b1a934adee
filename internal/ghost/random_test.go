package ghost

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/ir"
)

// generator writes small actions that are dense in branches and breaks.
type generator struct{ *rand.Rand }

func (gen generator) list(vars []*ir.Var, labels []*ir.Label, depth int) list {
	var body list
	for range 1 + gen.IntN(3) {
		variable := func() *ir.Var { return vars[gen.IntN(len(vars))] }
		cond := ir.Eq(ir.Read(variable()), ir.Number(gen.IntN(2)))
		switch kind := gen.IntN(5 + 3*min(depth, 1)); kind {
		case 0:
			body = append(body, set(variable(), ir.Read(variable())))
		case 1:
			target := variable()
			body = append(body, set(target, binary(ir.Read(target), ir.OpAdd, one)))
		case 2, 3:
			body = append(body, ir.When(cond, leave(labels[gen.IntN(len(labels))])))
		case 4:
			body = append(body, ir.When(ir.Eq(ir.Read(variable()), ir.Number(2)), &ir.Assume{Cond: cond}))
		case 5:
			body = append(body, &ir.If{Cond: cond, Then: gen.list(vars, labels, depth-1), Else: gen.list(vars, labels, depth-1)})
		case 6:
			label, local := &ir.Label{}, ir.NewVar("local", ir.Int)
			inside := gen.list(append(slices.Clip(vars), local), append(slices.Clip(labels), label), depth-1)
			body = append(body, block(label, append(list{&ir.Choose{Var: local}}, inside...)...))
		case 7:
			body = append(body, &ir.Each{Var: ir.NewVar("i", ir.Int), Counted: true, Times: 2, Body: gen.list(vars, labels, depth-1)})
		}
	}
	return body
}

// realOutcomes is the real state and results that fn can end with.
func realOutcomes(fn *ir.Func, realValue, ghostValue int64) map[string]bool {
	outcomes := map[string]bool{}
	scope, fields := ir.Scope{ir.Int: {Count: 2}}, []*ir.Var{realField, ghostField}
	for _, outcome := range eval.Outcomes(scope, fields, fn, []ir.Value{{Int: realValue}, {Int: ghostValue}}, nil) {
		outcomes[fmt.Sprint(outcome.State[0].Int, outcome.Results[0].Int)] = true
	}
	return outcomes
}

func TestErasureKeepsRealBehaviour(t *testing.T) {
	gen, accepted := generator{rand.New(rand.NewPCG(1, 2))}, 0
	for n := range 10_000 {
		body := gen.list([]*ir.Var{ghostField, realField, result, x}, []*ir.Label{outer}, 2)
		funcs := []*ir.Func{{Name: "Main", Results: []*ir.Var{result}, Body: list{let(x, zero), block(outer, body...)}}}
		flow, err := Check(funcs, funcs)
		if err != nil {
			continue
		}
		accepted++
		erased := flow.Erase(funcs[0])
		if flow.readsGhost(erased) || ir.Touches(erased.Body)[ghostField] {
			t.Fatalf("program %d still has ghost code", n)
		}
		for state := range int64(9) {
			if got, want := realOutcomes(erased, state/3, 0), realOutcomes(funcs[0], state/3, state%3); !maps.Equal(got, want) {
				t.Fatalf("program %d, from R=%d G=%d: got %v, want %v", n, state/3, state%3, got, want)
			}
		}
	}
	if accepted < 1000 {
		t.Errorf("only %d programs were accepted", accepted)
	}
}
