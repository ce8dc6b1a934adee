package testgen

import (
	"fmt"
	"maps"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/ir"
)

// replayOf is the body of a function that makes a counterexample's calls and returns
// the fault, or nil if the test has to leave that to the checker.
func replayOf(request Request) []jen.Code {
	r := runOf(request)
	if r == nil {
		return nil
	}
	kind := r.Item.Rule
	if r.Item.Detail != "" {
		kind += "/" + r.Item.Detail
	}
	write := replays[kind]
	if write == nil {
		return nil
	}
	s := &script{run: r}
	if r.Item.Local != nil {
		s.assumeInvariants()
	}
	fault := write(s)
	scope, listed := s.scope()
	if fault == nil || !listed || !r.faithful(s.others...) || s.ways > mostRuns {
		return nil
	}
	body := []jen.Code{
		jen.Id("trial").Op(":=").Qual(actionsPath, "NewTrial").Call(scope...),
		jen.Id("start").Op(":=").Func().Params().Op("*").Id(r.state).Block(jen.Return(s.start())),
	}
	if len(s.premises) > 0 {
		body = append(body, jen.Comment("The run counts only if it starts where the invariants and the gates allow."),
			jen.If(jen.Op("!").Add(trial("Admits", s.premises...))).Block(jen.Return(jen.Nil())))
	}
	return append(body, fault...)
}

// script is a replay being written.
type script struct {
	*run
	premises []jen.Code
	others   []*ir.Func // what it calls besides the run's own calls
	chosen   []*ir.Type // the parameters of the invariants
	ways     float64    // in which the largest invariant's arguments can go
}

func trial(method string, args ...jen.Code) *jen.Statement {
	if len(args) > 1 {
		return jen.Id("trial").Dot(method).Custom(jen.Options{Open: "(", Close: ")", Separator: ",", Multi: true}, args...)
	}
	return jen.Id("trial").Dot(method).Call(args...)
}

// closure writes a short function on one line.
func closure(body jen.Code) jen.Code { return jen.Func().Params().Op("{").Add(body).Op("}") }

func fresh() *jen.Statement { return jen.Id("start").Call() }

func (c call) on(state *jen.Statement) *jen.Statement {
	return state.Dot(c.fn.Name).CallFunc(func(args *jen.Group) {
		for i, param := range c.fn.Params {
			args.Add(valueOf(param.Type, c.args[i]))
		}
	})
}

func (s *script) start() jen.Code {
	state := s.trace.Start
	if s.Item.Search != nil || s.Item.Detail == "start" {
		state = eval.ZeroState(s.layer.Fields) // the calls begin with the init method
	}
	var fields []jen.Code
	for i, field := range s.Checked.Model.Fields {
		fields = append(fields, keyed(field.Name, field.Type, state[i])...)
	}
	return jen.Op("&").Id(s.state).Custom(jen.Options{Open: "{", Close: "}", Separator: ",", Multi: len(fields) > 2}, fields...)
}

func (s *script) assumeInvariants() {
	for _, claim := range s.Item.Local.Premises {
		if slices.Contains(s.layer.IDInvariants(), claim) {
			continue
		}
		ways := 1.0
		test := fresh().Dot(claim.Name).CallFunc(func(args *jen.Group) {
			for _, param := range claim.Params {
				args.Qual(actionsPath, "Choose").Types(typeOf(param.Type)).Call()
				s.chosen, ways = append(s.chosen, param.Type), ways*s.count(param.Type)
			}
		})
		s.premises, s.others, s.ways = append(s.premises, closure(assert(test))), append(s.others, claim), max(s.ways, ways)
	}
}

func assert(condition jen.Code) jen.Code { return jen.Qual(actionsPath, "Assert").Call(condition) }

// assume wants the calls' gates and Requires to hold at the start.
func (s *script) assume(calls ...call) {
	for _, c := range calls {
		s.premises = append(s.premises, closure(c.on(fresh())))
	}
}

// mostValues is how long a list of a type's values may be in a test.
const mostValues = 64

// scope lists the values of each type that the replay needs, and of the proof's other small ones, which a mend may come to need.
func (s *script) scope() (lists []jen.Code, complete bool) {
	code, ranged := s.code(s.funcs(s.others...)...), slices.Clone(s.chosen)
	for _, choice := range ir.Find[*ir.Choose](code) {
		ranged = append(ranged, choice.Var.Type)
	}
	for _, each := range ir.Find[*ir.Each](code) {
		if !each.Counted && each.KeysOf == nil {
			ranged = append(ranged, each.Var.Type)
		}
	}
	ir.WalkExprs(code, func(_ ir.Stmt, e ir.Expr) {
		if count, ok := e.(*ir.Count); ok {
			ranged = append(ranged, count.Of)
		}
	})
	types := s.Checked.Model.Scalars
	for _, name := range slices.Sorted(maps.Keys(types)) {
		t := types[name]
		needed := slices.ContainsFunc(ranged, func(whole *ir.Type) bool { return whole.Contains(t) })
		inState := slices.ContainsFunc(s.Checked.Model.Fields, func(field *ir.Var) bool { return field.Type.Contains(t) })
		switch count := s.layer.Scope.Count(t); {
		case needed && count > mostValues:
			return nil, false
		case t.Name == name && (needed || inState) && 0 < count && count <= mostValues:
			lists = append(lists, jen.Index().Add(typeOf(t)).ValuesFunc(func(list *jen.Group) {
				for value := range s.layer.Scope.Values(t) {
					list.Add(valueOf(t, value))
				}
			}))
		}
	}
	return lists, true
}

// failure is a function that makes the calls one after another, and then tests a predicate if there is one.
func failure(calls []call, tested *call) *jen.Statement {
	return trial("Failure", jen.Func().Params().BlockFunc(func(body *jen.Group) {
		body.Id("s").Op(":=").Add(fresh())
		for _, c := range calls {
			body.Add(c.on(jen.Id("s")))
		}
		if tested != nil {
			body.Add(assert(tested.on(jen.Id("s"))))
		}
	}))
}

// step is a call in a run that is compared with another.
type step struct {
	call
	result string // what to name its results; with none, they do not count
}

// outcome is a function that makes some calls, and returns their results in the order of their names, and then
// the given fields, or the whole state.
func outcome(fields []*ir.Var, steps ...step) jen.Code {
	var compared []string
	return jen.Func().Params().Index().Any().BlockFunc(func(body *jen.Group) {
		body.Id("s").Op(":=").Add(fresh())
		for _, st := range steps {
			var names []jen.Code
			for i := range st.fn.Results {
				name := st.result
				if len(st.fn.Results) > 1 {
					name = fmt.Sprint(name, i+1)
				}
				if st.result != "" {
					names, compared = append(names, jen.Id(name)), append(compared, name)
				}
			}
			if names == nil {
				body.Add(st.on(jen.Id("s")))
			} else {
				body.List(names...).Op(":=").Add(st.on(jen.Id("s")))
			}
		}
		body.Return(jen.Index().Any().ValuesFunc(func(list *jen.Group) {
			for _, name := range slices.Sorted(slices.Values(compared)) {
				list.Id(name)
			}
			if fields == nil {
				list.Id("s")
			}
			for _, field := range fields {
				list.Id("s").Dot(field.Name)
			}
		}))
	})
}
