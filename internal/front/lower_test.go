package front_test

import (
	"slices"
	"testing"

	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/front"
	"github.com/movercheck/movercheck/internal/ir"
)

func loadProtocol(t *testing.T) *ir.Model {
	t.Helper()
	return load(t, front.Request{Model: "testdata/protocol", Predicates: []front.Name{{Text: "Known"}}})
}

func varNames(vars []*ir.Var) (names []string) {
	for _, v := range vars {
		names = append(names, v.Name)
	}
	return names
}

func TestDirectives(t *testing.T) {
	model := loadProtocol(t)
	update, write := named(t, model, "Update"), named(t, model, "Write")
	if update.At != update.Params[0] || update.Piece != update.Params[1] {
		t.Errorf("Update is at %v with the piece %v", update.At, update.Piece)
	}
	if write.Role != ir.Procedure || write.Client != write.Params[0] || !slices.Equal(write.Linear, write.Params[1:2]) {
		t.Errorf("Write is %+v", write)
	}
	if model.Init == nil || named(t, model, "AnyWritten").Role != ir.Spec || model.Fields[0].Ghost || !model.Fields[2].Ghost {
		t.Errorf("the model is %+v", model)
	}
}

func TestHelpersLeaveNoTrace(t *testing.T) {
	update := named(t, loadProtocol(t), "Update")
	if len(update.Body) != 3 || ir.Has[*ir.Let](update.Body) || ir.Has[*ir.Block](update.Body) {
		t.Errorf("Update is not just an Assert, an If and an Ensures: %v", update.Body)
	}
	claim := ir.Find[*ir.Ensures](update.Body)[0].Claim
	if got := varNames(claim.Params); !slices.Equal(got, []string{"r", "x.TS"}) || claim.Name != "!s.Mem[r].TS.Less(x.TS)" {
		t.Errorf("the claim %s captures %v", claim.Name, got)
	}
}

func TestQuorums(t *testing.T) {
	model := loadProtocol(t)
	write := named(t, model, "Write")
	quorums := ir.Find[*ir.Quorum](write.Body)
	scope := ir.Scope{model.Scalars["Replica"]: {Exact: true, Count: 5}}
	for _, q := range quorums {
		if need := eval.Outcomes(scope, nil, q.Need, nil, nil)[0].Results[0].Int; need != 3 {
			t.Errorf("%v: a majority of 5 is %d", q.Pos, need)
		}
	}
	if ref, ok := quorums[1].Arm.Call.Args[1].(*ir.Ref); !ok || ref.Var != write.Linear[0] {
		t.Error("a helper hides the linear parameter")
	}
}

// The rule for linear values knows a parameter and a replica only as a bare Ref.
func TestArgumentsStayPlainReferences(t *testing.T) {
	model := load(t, variant(`
//mover:action at=n piece=id
func (s *State) Give(n Node, id ID, v int) int { s.M[n] = v; return v }
func half(v int) int { if v < 0 { return 0 }; return v / 2 }
func (s *State) give(n Node, id ID) { s.Give(n, id, 0) }
func (s *State) all(id ID) { actions.Quorum(1, func(r Node) { s.Give(r, id, 0) }) }
//mover:procedure linear=id
func (s *State) Pass(id ID, n Node, v int) {
	s.Give(n, (id), half(v))
	s.Give(n, ID(id), s.Give(n, id, v))
	s.give(n, id)
	s.all(id)
	actions.Quorum(1, func(r Node) { s.Give(r, id, half(v)) })
	for r, got := range actions.Replies(1, func(r Node) int { return s.Give(r, id, 0) }) {
		r++
		v += got
	}
	for range actions.Replies(1, s.Get) {}
	actions.Parallel(func() { v = s.Give(n, id, half(v)) })
	actions.Async(func() { s.Give(n, id, v) })
}`))
	pass := named(t, model, "Pass")
	is := func(arg ir.Expr, v *ir.Var) bool { ref, ok := arg.(*ir.Ref); return ok && ref.Var == v }
	calls, quorums := ir.Find[*ir.Call](pass.Body), ir.Find[*ir.Quorum](pass.Body)
	if len(calls) != 10 || len(quorums) != 4 {
		t.Fatalf("Pass has %d calls and %d quorums", len(calls), len(quorums))
	}
	for _, call := range calls {
		if call.Callee == "Give" && !is(call.Args[1], pass.Linear[0]) {
			t.Errorf("%v: the linear argument is %#v", call.Pos, call.Args[1])
		}
	}
	for _, q := range quorums {
		if !is(q.Arm.Call.Args[0], q.Replica) {
			t.Errorf("%v: the replica is %#v", q.Pos, q.Arm.Call.Args[0])
		}
	}
}

func TestChangedParameterIsNotTheParameter(t *testing.T) {
	model := load(t, variant(`
//mover:procedure linear=n
func (s *State) Next(n Node) { n++; s.Get(n) }`))
	next := named(t, model, "Next")
	if ir.Find[*ir.Call](next.Body)[0].Args[0].(*ir.Ref).Var == next.Linear[0] {
		t.Error("a changed value passes for the linear parameter")
	}
}

func TestRequires(t *testing.T) {
	model := loadProtocol(t)
	add := named(t, model, "Add")
	for _, c := range []struct {
		count, n int64
		check    bool
		want     [2]int64
	}{
		{count: 4, n: 2, check: true, want: [2]int64{1, 1}},
		{count: 3, n: 2, check: true, want: [2]int64{0, 1}},
		{count: 3, n: 2, check: false, want: [2]int64{1, 1}},
		{count: 3, n: -1, check: true, want: [2]int64{1, 0}},
		{count: 3, n: 1, check: true, want: [2]int64{1, 1}}, // the gate is no part of them
	} {
		state := eval.ZeroState(model.Fields)
		state[1].Int = c.count
		for i, want := range c.want {
			got := eval.Outcomes(nil, model.Fields, add.Requires[i], state, []ir.Value{{Int: c.n}, ir.BoolValue(c.check)})[0]
			if got.Failure != nil || got.Results[0].Int != want {
				t.Errorf("%s with %+v gives %+v", add.Requires[i].Name, c, got)
			}
		}
	}
}

func TestEnsuresWaitsForTheLastWrite(t *testing.T) {
	model := loadProtocol(t)
	add := *named(t, model, "Add")
	last, ok := add.Body[len(add.Body)-1].(*ir.If)
	if !ok || len(ir.Find[*ir.Ensures](add.Body)) != 1 {
		t.Fatalf("Add does not end with its one Ensures: %v", add.Body)
	}
	// Return the flag and the argument, to see what the Ensures would get.
	seen := []ir.Expr{last.Cond, last.Then[0].(*ir.Ensures).Args[0]}
	add.Results = []*ir.Var{ir.NewVar("reached", ir.Bool), ir.NewVar("old", ir.Int)}
	add.Body = append(slices.Clip(add.Body), &ir.Assign{Targets: ir.ReadAll(add.Results), Values: seen})
	for n, want := range map[int64]string{3: "reached=true old=7 ", 2: "reached=false old=0 "} {
		state := eval.ZeroState(model.Fields)
		state[1].Int = 7
		outcome := eval.Outcomes(nil, model.Fields, &add, state, []ir.Value{{Int: n}, {}})[0]
		if got := format(add.Results, outcome.Results); got != want {
			t.Errorf("Add(%d): got %s, want %s", n, got, want)
		}
	}
}

func TestRangeOverMapNeverMissesAKey(t *testing.T) {
	model := load(t, variant(`
//mover:action
func (s *State) Sum(n Node) (sum int) {
	s.M[n] = 4
	for _, v := range s.M {
		sum += v
	}
	return
}`))
	scope := ir.Scope{model.Scalars["Node"]: {Count: 2}}
	for _, n := range []int64{1, 2} {
		got := eval.Outcomes(scope, model.Fields, named(t, model, "Sum"), eval.ZeroState(model.Fields), []ir.Value{{Int: n}})[0]
		if got.Failure != nil || got.Results[0].Int != 4 {
			t.Errorf("Sum(%d) gives %+v", n, got)
		}
	}
}

func TestTypeNames(t *testing.T) {
	model := load(t, variant(`import "time"
type len uint8
type Number = int
//mover:action
func (s *State) Wait(d time.Month, b [2]byte, c [2]uint8, n Number) {
	type Node string
	var local Node
	_ = local
}`))
	params := named(t, model, "Wait").Params
	if params[1].Type != params[2].Type || params[1].Type.Name != "[2]uint8" || params[3].Type != ir.Int {
		t.Errorf("identical types differ: %v", params)
	}
	for name, kind := range map[string]ir.Kind{
		"time.Month": ir.KindInt, "Node": ir.KindInt, "base.Node": ir.KindString, "base.len": ir.KindInt, "rune": ir.KindInt, "string": ir.KindString,
	} {
		if scalar := model.Scalars[name]; scalar == nil || scalar.Kind != kind {
			t.Errorf("%s is %+v", name, scalar)
		}
	}
	if months := params[0].Type.Constants; len(months) != 12 || months[0].Name != "January" {
		t.Errorf("the months are %v", months)
	}
}
