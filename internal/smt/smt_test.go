package smt_test

import (
	"flag"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/movercheck/movercheck/internal/engine"
	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/smt"
	"github.com/movercheck/movercheck/internal/testkit"
)

var (
	seeds     = flag.Uint64("seeds", 50, "how many random obligations each property test gives each solver")
	firstSeed = flag.Uint64("first-seed", 0, "the seed of the first")
)

func forEachSolver(t *testing.T, test func(*testing.T, *smt.Solver)) {
	for _, name := range smt.Solvers {
		t.Run(name, func(t *testing.T) {
			testkit.Need(t, name)
			program, err := smt.Find(name)
			if err != nil {
				t.Fatal(err)
			}
			test(t, smt.NewSolver(t.Context(), program, time.Hour, 1<<30))
		})
	}
}

// agree compares the engines on random obligations. A case gives the problem, and the obligation that means the same in its scope.
func agree(t *testing.T, makeCase func(*maker) (smt.Problem, obligation.Local)) {
	forEachSolver(t, func(t *testing.T, solver *smt.Solver) {
		counts := map[string]uint64{}
		for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
			problem, same := makeCase(newMaker(seed))
			got := solver.Decide(problem)
			if got.Unfit != "" || len(got.Unbounded) < len(problem.Unbounded) {
				counts["bounded"]++
				continue
			}
			if want := engine.DecideLocal(engine.NewBudget(t.Context(), 1<<30, 1), &same); got.Verdict != want.Verdict {
				t.Fatalf("seed %d: %s %s, want %s %s", seed, got.Verdict, got.Reason, want.Verdict, want.Reason)
			}
			if counts[string(got.Verdict)]++; got.Verdict != obligation.Refuted {
				continue
			}
			if _, err := eval.ReplayLocal(&same, got.Witness); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
		}
		if t.Log(counts); min(counts["holds"], counts["refuted"]) < *seeds/10 {
			t.Error("too few of some verdict")
		}
	})
}

func TestAgreesWithTheExhaustiveEngineInAWindow(t *testing.T) {
	agree(t, func(m *maker) (smt.Problem, obligation.Local) {
		local := m.local()
		return smt.Problem{Local: local}, *local
	})
}

func TestAgreesWithTheExhaustiveEngineOnAWholeType(t *testing.T) {
	agree(t, func(m *maker) (smt.Problem, obligation.Local) {
		local := m.local(m.predicate())
		whole := *local
		whole.World = m.world(true)
		return smt.Problem{Local: local, Unbounded: map[*ir.Type]bool{m.number: true}}, whole
	})
}

func TestWitnessDoesNotDependOnEarlierProblems(t *testing.T) {
	forEachSolver(t, func(t *testing.T, solver *smt.Solver) {
		decide := func(seed uint64) *obligation.Witness {
			m := newMaker(seed)
			return solver.Decide(smt.Problem{Local: m.local(), Unbounded: map[*ir.Type]bool{m.number: true, m.text: true}}).Witness
		}
		var witnesses []*obligation.Witness
		for seed := range uint64(12) {
			witnesses = append(witnesses, decide(seed))
		}
		for seed, want := range slices.Backward(witnesses) {
			if got := decide(uint64(seed)); !reflect.DeepEqual(got, want) {
				t.Errorf("seed %d: %+v, then %+v", seed, want, got)
			}
		}
		if !slices.ContainsFunc(witnesses, func(w *obligation.Witness) bool { return w != nil }) {
			t.Error("none is refuted")
		}
	})
}

// known makes obligations about values that the solver is told, but that the encoder cannot fold.
type known struct {
	body      []ir.Stmt
	unbounded map[*ir.Type]bool
}

func (k *known) value(t *ir.Type, v ir.Value) ir.Expr {
	x := ir.NewVar("x", t)
	k.body, k.unbounded[t] = append(k.body, &ir.Choose{Var: x}, &ir.Assume{Cond: ir.Eq(ir.Read(x), &ir.Const{Of: t, Value: v})}), true
	return ir.Read(x)
}

func (k *known) want(e ir.Expr, n int64) {
	k.body = append(k.body, &ir.Assert{Cond: ir.Eq(e, &ir.Const{Of: e.Type(), Value: ir.Value{Int: n}})})
}

// check wants each result, and a run that gets past them all.
func (k *known) check(t *testing.T, solver *smt.Solver, what string) {
	t.Helper()
	for _, want := range []obligation.Verdict{obligation.Holds, obligation.Refuted} {
		local := &obligation.Local{World: obligation.World{Scope: ir.Scope{}}, Body: k.body, Likely: true}
		if got := solver.Decide(smt.Problem{Local: local, Unbounded: k.unbounded}); got.Verdict != want {
			t.Errorf("%s: %s %s, want %s", what, got.Verdict, got.Reason, want)
		}
		k.body = append(k.body, &ir.Assert{Cond: ir.False})
	}
}

func TestIntegersKeepTheirWidth(t *testing.T) {
	widths := map[string][]int{"z3": {8, 64}, "cvc5": {4, 6}} // so many wide products and quotients take cvc5 minutes
	forEachSolver(t, func(t *testing.T, solver *smt.Solver) {
		var types []*ir.Type
		for _, bits := range widths[solver.Name] {
			types = append(types, &ir.Type{Kind: ir.KindInt, Name: fmt.Sprint("uint", bits), Bits: bits}, &ir.Type{Kind: ir.KindInt, Name: fmt.Sprint("int", bits), Bits: bits, Signed: true})
		}
		for _, typ := range types {
			// With no operator that needs bit-vectors, a query has the solver's own integers.
			for _, onBits := range []bool{false, true} {
				k, top := &known{unbounded: map[*ir.Type]bool{}}, typ.Wrap(1<<(typ.Bits-1))
				edges := []int64{0, 7, typ.Wrap(-1), typ.Wrap(-12), top}
				var unknowns []ir.Expr
				for _, a := range edges {
					unknowns = append(unknowns, k.value(typ, ir.Value{Int: a}))
				}
				for i, a := range edges {
					x := unknowns[i]
					k.want(&ir.Unary{Op: ir.OpNeg, X: x}, typ.Wrap(-a))
					k.want(&ir.Unary{Op: ir.OpComplement, X: x}, typ.Wrap(^a))
					for _, to := range types {
						k.want(&ir.Convert{To: to, X: x}, to.Wrap(a))
					}
					if onBits {
						k.want(binary(ir.OpShl, x, k.value(ir.Int, ir.Value{Int: 256})), 0)
					}
					for i, b := range edges {
						ops, y := []ir.Op{ir.OpAdd, ir.OpSub, ir.OpMul, ir.OpDiv, ir.OpRem, ir.OpMin, ir.OpMax, ir.OpLt, ir.OpGe}, ir.Expr(&ir.Const{Of: typ, Value: ir.Value{Int: b}})
						if onBits {
							ops, y = append(ops, ir.OpBitAnd, ir.OpBitOr, ir.OpXor, ir.OpAndNot, ir.OpShl, ir.OpShr), unknowns[i]
						}
						for _, op := range ops {
							k.want(binary(op, x, y), ir.Arithmetic(op, typ)(a, b))
						}
					}
				}
				k.check(t, solver, fmt.Sprintf("%s, on bits: %v", typ.Name, onBits))
			}
		}
	})
}

func TestTextOfAModelStaysOutOfTheQuery(t *testing.T) {
	const low, high = "x\") (assert false) |\n", "y\\u{0})"
	text := &ir.Type{Kind: ir.KindString, Name: "Text"}
	x := ir.NewVar("x) (assert false) (é|", text)
	constant := func(s string) ir.Expr { return &ir.Const{Of: text, Value: ir.Value{Str: s}} }
	outside := ir.Or(binary(ir.OpLe, ir.Read(x), constant(low)), binary(ir.OpGe, ir.Read(x), constant(high)))
	local := &obligation.Local{World: obligation.World{Scope: ir.Scope{text: {List: []ir.Value{{}}, Count: 1}}}, Body: []ir.Stmt{&ir.Choose{Var: x}, &ir.Assert{Cond: outside}}}
	forEachSolver(t, func(t *testing.T, solver *smt.Solver) {
		got := solver.Decide(smt.Problem{Local: local, Unbounded: map[*ir.Type]bool{text: true}})
		if got.Verdict != obligation.Refuted || got.Witness.Moves[0].Choices[0].Str != "y" || strings.Contains(got.Query, "assert false") {
			t.Errorf("%+v, with %+v", got, got.Witness)
		}
	})
}
