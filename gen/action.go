package gen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/movercheck/movercheck/internal/ir"
)

// step is an action as a plain Go function, which takes only what it uses.
type step struct {
	name            string
	onState         bool
	usesStep, fails bool
	params, results []*ir.Var
}

// action declares the function that does what an action does, on a state that nothing else touches meanwhile.
func (g *generator) action(fn *ir.Func) step {
	if known, ok := g.actions[fn]; ok {
		return known
	}
	b := g.newBody(fn, slices.Concat(g.preconditions(fn), fn.Body))
	a := step{fails: b.fails, results: b.results, onState: len(b.used.State()) > 0}
	a.params = slices.DeleteFunc(visible(fn, fn.Params), func(p *ir.Var) bool { return !b.used[p] })
	params, code := b.parameters(a.params, nil), b.statements()
	if a.usesStep = b.usesStep; a.usesStep {
		params = slices.Insert(params, 0, stepParam(true))
	}
	declaration := jen.Func()
	if a.onState {
		a.name = g.steps.take(lowerFirst(fn.Name))
		declaration.Params(g.stateParam(true))
	} else {
		a.name = g.names.take(lowerFirst(fn.Name))
	}
	g.add(actionsSection, a.name+" is "+cite(fn)+".", declaration.Id(a.name).Params(params...).Add(g.resultList(a.results, a.fails)).Block(code...))
	g.actions[fn] = a
	return a
}

func stepParam(used bool) jen.Code { return named("step", used).Op("*").Add(runtime("Step")) }

func (g *generator) stateParam(used bool) jen.Code { return named("s", used).Op("*").Id(g.stateName) }

func (g *generator) resultList(results []*ir.Var, fails bool) jen.Code {
	var list []jen.Code
	for _, result := range results {
		list = append(list, g.typ(result.Type))
	}
	if fails {
		list = append(list, jen.Error())
	}
	if len(list) < 2 {
		return jen.Add(list...)
	}
	return jen.Params(list...)
}

// call runs the action, given the value of each parameter that it uses.
func (a step) call(arg func(*ir.Var) jen.Code) *jen.Statement {
	var args []jen.Code
	if a.usesStep {
		args = append(args, jen.Id("step"))
	}
	for _, param := range a.params {
		args = append(args, arg(param))
	}
	if a.onState {
		return jen.Id("s").Dot(a.name).Call(args...)
	}
	return jen.Id(a.name).Call(args...)
}

// argument is what an action gets for a parameter inside a step: its replica, or a local of the same name.
func (b *body) argument(param *ir.Var) jen.Code {
	if b.selfParam(param) {
		return b.typ(param.Type).Call(b.step().Dot("Self").Call())
	}
	return b.variable(param)
}

func (b *body) selfParam(param *ir.Var) bool { return param == b.fn.At || param == b.fn.Self }

// shell is a body for code that only passes values to and from an action.
func (g *generator) shell(fn *ir.Func) *body {
	return &body{generator: g, fn: fn, scopes: newNamespace(g.names), locals: map[*ir.Var]string{}}
}

// declareResults names an action's results.
func (b *body) declareResults(a step) (names []jen.Code) {
	for _, result := range a.results {
		names = append(names, b.declare(result))
	}
	return names
}

// runThen runs an action into new variables, and leaves with its error if it has one.
func (b *body) runThen(a step, leave func(err jen.Code) jen.Code) (code, results []jen.Code) {
	call := a.call(b.argument)
	results = b.declareResults(a)
	failed := jen.Err().Op("!=").Nil()
	switch {
	case len(results) == 0 && a.fails:
		return one(jen.If(jen.Err().Op(":=").Add(call), failed).Block(leave(jen.Err()))), nil
	case len(results) == 0:
		return one(call), nil
	case a.fails:
		return []jen.Code{jen.List(append(slices.Clip(results), jen.Err())...).Op(":=").Add(call), jen.If(failed).Block(leave(jen.Err()))}, results
	}
	return one(jen.List(results...).Op(":=").Add(call)), results
}

// through is the body of a method that has the runtime run an action as one step, and returns its results.
func (b *body) through(a step, takesState bool, run func(step jen.Code) *jen.Statement) []jen.Code {
	call, results := a.call(b.argument), b.declareResults(a)
	var code, inner []jen.Code
	for i, result := range a.results {
		code = append(code, jen.Var().Add(results[i]).Add(b.typ(result.Type)))
	}
	returns := jen.Error()
	switch {
	case len(results) == 0 && a.fails:
		inner = one(jen.Return(call))
	case len(results) == 0:
		inner = []jen.Code{call, jen.Return(jen.Nil())}
	case a.fails:
		returns, inner = jen.Params(jen.Err().Error()), []jen.Code{jen.List(append(slices.Clip(results), jen.Err())...).Op("=").Add(call), jen.Return(jen.Err())}
	default:
		inner = []jen.Code{jen.List(results...).Op("=").Add(call), jen.Return(jen.Nil())}
	}
	params := one(stepParam(a.usesStep || b.usesStep))
	if takesState {
		params = slices.Insert(params, 0, b.stateParam(a.onState))
	}
	ran := run(jen.Func().Params(params...).Add(returns).Block(inner...))
	if len(results) == 0 {
		return one(jen.Return(ran))
	}
	return append(code, jen.Err().Op(b.setErr()).Add(ran), jen.Return(append(slices.Clip(results), jen.Err())...))
}

// handler declares the function that takes a request or a message apart, and runs its action.
func (g *generator) handler(fn *ir.Func) jen.Code {
	a, b := g.action(fn), g.shell(fn)
	name := g.names.take("serve" + upperFirst(fn.Name))
	var code []jen.Code
	for _, param := range sent(fn) {
		read := g.reader(param.Type).Call(jen.Id("in"))
		if slices.Contains(a.params, param) {
			read = b.declare(param).Op(":=").Add(read)
		}
		code = append(code, read)
	}
	if len(a.results) == 0 && a.fails {
		code = append(code, jen.Return(a.call(b.argument)))
	} else {
		run, results := b.runThen(a, func(err jen.Code) jen.Code { return jen.Return(err) })
		code = append(code, run...)
		for i, result := range a.results {
			code = append(code, g.write(jen.Id("out"), result.Type, results[i]))
		}
		code = append(code, jen.Return(jen.Nil()))
	}
	g.add(plumbingSection, name+" runs "+fn.Name+" for a peer or a client.", jen.Func().Id(name).Params(
		g.stateParam(a.onState), stepParam(a.usesStep || b.usesStep),
		named("in", len(sent(fn)) > 0).Op("*").Add(wire("Reader")), named("out", len(a.results) > 0).Op("*").Add(wire("Writer")),
	).Error().Block(code...))
	return jen.Id(name)
}

// encode writes some variables into a new Writer, and returns its bytes.
func (b *body) encode(vars []*ir.Var) (code []jen.Code, bytes jen.Code) {
	if len(vars) == 0 {
		return nil, jen.Nil()
	}
	code = one(jen.Var().Id("out").Add(wire("Writer")))
	for _, v := range vars {
		code = append(code, b.write(jen.Op("&").Id("out"), v.Type, b.variable(v)))
	}
	return code, jen.Id("out").Dot("Bytes").Call()
}

func field(name string, value jen.Code) jen.Code { return jen.Id(name).Op(":").Add(value) }
