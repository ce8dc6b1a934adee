package front_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/movercheck/movercheck/actions"
	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/front"
	"github.com/movercheck/movercheck/internal/front/testdata/counter"
	"github.com/movercheck/movercheck/internal/front/testdata/orset"
	"github.com/movercheck/movercheck/internal/ir"
)

func replicatedType(name, replace string, omit ...string) front.Request {
	r := variant(replace)
	r.Model, r.Predicates = "testdata/"+name, []front.Name{{Text: "Promise"}}
	for _, text := range omit {
		r.Omit = append(r.Omit, front.Name{Text: text})
	}
	return r
}

func historyVars(h *ir.History) []*ir.Var {
	if h == nil {
		return nil
	}
	return slices.Concat([]*ir.Var{h.Saw}, slices.Collect(maps.Values(h.Seen)), slices.Collect(maps.Values(h.Args)))
}

func TestParts(t *testing.T) {
	model := load(t, replicatedType("orset", ""))
	for name, want := range map[string]struct {
		part         ir.Part
		self, effect string
	}{
		"Add":     {ir.PartOperation, "r", "Insert"},
		"Touch":   {ir.PartOperation, "r", ""},
		"Flush":   {ir.PartSend, "r", "Touched"},
		"Insert":  {ir.PartEffect, "", ""},
		"Lookup":  {ir.PartQuery, "", ""},
		"Restart": {ir.PartRestart, "", ""},
	} {
		fn, self := named(t, model, name), ""
		if fn.Self != nil {
			self = fn.Self.Name
		}
		if fn.Role != ir.Action || fn.Part != want.part || self != want.self || fn.Effect != want.effect {
			t.Errorf("%s is %+v", name, fn)
		}
	}
	h := model.History
	if got := slices.Sorted(maps.Keys(h.Seen)); !slices.Equal(got, []string{"Add", "Remove", "Touch"}) || len(h.Args) != len(got) {
		t.Errorf("the history has %v", got)
	}
	if got := h.Args["Touch"].Type.Elem.Fields; len(got) != 2 || got[0].Name != "times" || got[1].Name != "twice" {
		t.Errorf("the arguments of Touch are %v", got)
	}
	if h.Op.Name != "Op" || slices.Contains(slices.Collect(maps.Values(model.Scalars)), h.Op) {
		t.Errorf("Op is %+v, and the scalars are %v", h.Op, model.Scalars)
	}
	if load(t, variant()).History != nil {
		t.Error("a model with no parts has a history")
	}
}

func TestMergeTakesAllFields(t *testing.T) {
	model := load(t, replicatedType("counter", ""))
	other := named(t, model, "Merge").Inputs()[0].Type
	if !slices.EqualFunc(other.Fields, model.Fields, func(m ir.Member, v *ir.Var) bool { return m.Name == v.Name && m.Type == v.Type }) {
		t.Errorf("the other state is %+v", other)
	}
}

func TestPartsMeanWhatGoDoes(t *testing.T) {
	t.Run("counter", func(t *testing.T) {
		model := load(t, replicatedType("counter", ""))
		compareWithGo[counter.State](t, model, ir.Scope{named(t, model, "Merge").Self.Type: {Exact: true, Count: keys}})
	})
	t.Run("orset", func(t *testing.T) {
		model := load(t, replicatedType("orset", ""))
		actions.SetValues(orset.Tag{}, orset.Tag{Element: 1})
		compareWithGo[orset.State](t, model, orsetScope(model))
	})
}

func orsetScope(model *ir.Model) ir.Scope {
	return ir.Scope{
		model.Scalars["Replica"]: {Count: 1}, model.Scalars["int8"]: {Count: 1}, model.Scalars["Element"]: {Count: 2},
		model.History.Op: {Exact: true, Count: 3},
	}
}

// call is one operation of a history, numbered by its place there.
type call struct {
	operation string
	argument  int64
	saw       []int64
}

// promised runs the promise of an empty OR-set, with the history as further parameters.
func promised(t *testing.T, model *ir.Model, args []ir.Value, calls ...call) bool {
	t.Helper()
	h, values := model.History, map[*ir.Var]ir.Value{}
	put := func(v *ir.Var, op int, item ir.Value) {
		values[v] = values[v].With(v.Type, ir.Value{Int: int64(op)}, item)
	}
	for op, c := range calls {
		var saw ir.Value
		for _, earlier := range c.saw {
			saw = saw.With(h.Saw.Type.Elem, ir.Value{Int: earlier}, ir.BoolValue(true))
		}
		put(h.Saw, op, saw)
		put(h.Seen[c.operation], op, ir.BoolValue(true))
		recorded := h.Args[c.operation].Type.Elem
		put(h.Args[c.operation], op, ir.Zero(recorded).With(recorded, ir.Value{}, ir.Value{Int: c.argument}))
	}
	promise := *model.Predicates["Promise"]
	for _, v := range historyVars(h) {
		promise.Params, args = append(slices.Clip(promise.Params), v), append(args, values[v])
	}
	outcome := eval.Outcomes(orsetScope(model), model.Fields, &promise, eval.ZeroState(model.Fields), args)[0]
	if outcome.Failure != nil {
		t.Fatal(outcome.Failure.Text)
	}
	return outcome.Results[0].Int != 0
}

func TestPromise(t *testing.T) {
	model := load(t, replicatedType("orset", ""))
	for _, c := range []struct {
		absent bool
		calls  []call
	}{
		{true, nil},
		{true, []call{{"Add", 0, nil}}},
		{false, []call{{"Add", 1, nil}}},
		{true, []call{{"Add", 1, nil}, {"Remove", 1, []int64{0}}}},
		{false, []call{{"Add", 1, nil}, {"Remove", 0, []int64{0}}}},
		{false, []call{{"Add", 1, nil}, {"Remove", 1, nil}}},
		{false, []call{{"Remove", 1, nil}, {"Add", 1, []int64{0}}}},
		{false, []call{{"Add", 1, nil}, {"Remove", 1, []int64{0}}, {"Add", 1, nil}}},
	} {
		if got := promised(t, model, []ir.Value{{Int: 1}}, c.calls...); got != c.absent {
			t.Errorf("after %v the promise is %v", c.calls, got)
		}
	}
}

func TestOpsAreValues(t *testing.T) {
	model := load(t, replicatedType("orset", `
type Op struct{ actions.Op; times int8 }
func (s *State) Promise() bool {
	var all actions.Set[actions.Op]
	var sum, pairs int8
	for a, args := range actions.Seen[struct{ Times int8; Twice bool }](s.Touch) {
		args.Times++
		held := Op{a, args.Times}
		all.Add(a)
		sum += held.times
		for b := range actions.Seen[struct{ N int8; B bool }](s.Touch) {
			if b != a && !held.Before(b) {
				pairs++
			}
		}
	}
	return all.Len() == 2 && sum == 9 && pairs == 1
}`))
	if !promised(t, model, nil, call{"Touch", 3, nil}, call{"Add", 1, nil}, call{"Touch", 4, []int64{0}}) {
		t.Error("the promise is false")
	}
}

func TestOmitParts(t *testing.T) {
	model := load(t, replicatedType("orset", "", "Remove", "Erase", "Touch", "Flush", "Touched", "Restart"))
	if got := funcNames(model); !slices.Equal(got, []string{"Add", "Insert", "Lookup"}) || len(model.History.Seen) != 1 {
		t.Errorf("the functions are %v", got)
	}
	if promised(t, model, []ir.Value{{Int: 1}}, call{"Add", 1, nil}) {
		t.Error("an omitted operation has calls")
	}
	for _, c := range []struct{ model, omit, want string }{
		{"orset", "Remove", "omit Erase too"},
		{"orset", "Flush", "omit Touched too"},
		{"orset", "Erase", "omit or replace Remove too"},
		{"orset", "Lookup", "needs a //mover:query"},
		{"orset", "Add Insert Remove Erase Touch", "needs a //mover:operation"},
		{"counter", "Merge", "needs a //mover:effect or a //mover:merge"},
	} {
		wantRefusal(t, &loader, replicatedType(c.model, "", strings.Fields(c.omit)...), c.want)
	}
}

func TestReplaceChangesADirective(t *testing.T) {
	const method = "//mover:%s\nfunc (s *State) %s\n"
	model := load(t, replicatedType("counter",
		fmt.Sprintf(method, "operation self=r effect=Merge", "Increment(r Replica) Replica { return r }")+
			fmt.Sprintf(method, "effect", "Merge(from Replica) { s.Counts[from]++ }")))
	if named(t, model, "Merge").Part != ir.PartEffect || named(t, model, "Increment").Effect != "Merge" {
		t.Errorf("the model is %+v", model)
	}
}
