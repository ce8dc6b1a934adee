package gen

import (
	"fmt"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/movercheck/movercheck/internal/ir"
)

// clientMethods declares a method for each entry point, and for each procedure and action that another calls.
func (g *generator) clientMethods(how func(*ir.Func) string, invoke func(*body) []jen.Code) {
	g.invoke = invoke
	for _, fn := range g.funcs {
		if !g.isEntry(fn) {
			continue
		}
		b := g.methodBody(fn, g.preconditions(fn))
		name := g.methodName(fn, true)
		signature := b.signature(name, slices.DeleteFunc(visible(fn, fn.Params), func(p *ir.Var) bool { return g.isSupplied(fn, p) }))
		g.add(apiSection, g.entryDoc(name, fn, how(fn)), signature.Block(slices.Concat(b.takeLinear(), b.methodStatements())...))
	}
	for ; len(g.called) > 0; g.called = g.called[1:] {
		fn := g.called[0]
		b, name := g.methodBody(fn, nil), g.methodName(fn, false)
		g.add(apiSection, name+" runs "+cite(fn)+".", b.signature(name, visible(fn, fn.Params)).Block(b.methodStatements()...))
	}
}

func (g *generator) methodBody(fn *ir.Func, checks []ir.Stmt) *body {
	if fn.Role != ir.Procedure {
		b := g.shell(fn)
		b.results, b.fails = visible(fn, fn.Results), true
		return b
	}
	// A client that only spins has to notice when its caller gives up.
	spins := map[ir.Stmt]bool{}
	for _, loop := range ir.Find[*ir.Loop](fn.Body) {
		for _, yield := range ir.Find[*ir.Yield](loop.Body) {
			spins[yield] = true
		}
	}
	return g.newBody(fn, slices.Concat(checks, ir.Rewrite(fn.Body, func(s ir.Stmt) ([]ir.Stmt, bool) {
		_, yields := s.(*ir.Yield)
		return nil, yields && !spins[s]
	})))
}

func (b *body) methodStatements() []jen.Code {
	if b.fn.Role == ir.Procedure {
		return b.statements()
	}
	return b.invoke(b)
}

// takeLinear makes sure that no other call has the entry point's linear values.
func (b *body) takeLinear() (code []jen.Code) {
	var held []jen.Code
	for _, param := range b.fn.Params {
		switch {
		case b.isSupplied(b.fn, param) && (b.used == nil || b.used[param]):
			if _, sized := b.bounded[param.Type]; sized || param.Type == b.cluster || param.Type.Kind != ir.KindInt || param.Type.Bits != 64 {
				refuse(param.Pos, "each call gets a fresh id for %s; make %s a 64-bit integer type that no code counts or ranges over", param.Name, param.Type.Name)
			}
			id := b.scopes.take("id")
			code = append(code, jen.List(jen.Id(id), jen.Err()).Op(":=").Add(b.freshID()).Call(jen.Id("ctx"), client()), b.failOnError(),
				b.declare(param).Op(":=").Add(b.typ(param.Type)).Call(jen.Id(id)))
		case b.at == nil && (slices.Contains(b.fn.Linear, param) || param == b.fn.Client):
			held = append(held, b.variable(param))
		}
	}
	if held == nil {
		return code
	}
	release := b.scopes.take("release")
	code = []jen.Code{jen.List(jen.Id(release), jen.Err()).Op(":=").Id("c").Dot("state").Dot("Hold").Call(held...), b.failOnError()}
	if b.fn.Role != ir.Procedure {
		return append(code, jen.Defer().Id(release).Call())
	}
	if gone, _ := b.Proof.Real.Ownership(b.Proof.Real.Callee(b.fn.Name)); len(gone) > 0 {
		return one(jen.If(jen.List(jen.Id("_"), jen.Err()).Op(":=").Id("c").Dot("state").Dot("Hold").Call(held...), jen.Err().Op("!=").Nil()).Block(b.fail(jen.Err())))
	}
	// A call that is abandoned keeps its values for good, so only a return gives them back.
	b.beforeReturn = jen.Id(release).Call()
	return code
}

func client() *jen.Statement { return jen.Id("c").Dot("client") }

func (g *generator) freshID() *jen.Statement {
	return g.once(role{what: "fresh id"}, "freshID", func(name string) {
		g.add(plumbingSection, name+" draws an id that no other call in the cluster has.", jen.Func().Id(name).
			Params(jen.Id("ctx").Qual("context", "Context"), jen.Id("c").Op("*").Add(runtime("Client"))).Params(jen.Id("id").Uint64(), jen.Err().Error()).Block(
			jen.Err().Op("=").Add(runtime("Local")).Call(jen.Id("ctx"), jen.Id("c"), jen.Func().Params(stepParam(true)).Error().Block(
				jen.List(jen.Id("id"), jen.Err()).Op("=").Id("step").Dot("FreshID").Call(), jen.Return(jen.Err()))),
			jen.Return(jen.Id("id"), jen.Err())))
	})
}

// procedural writes a statement that only a procedure has.
func (b *body) procedural(s ir.Stmt) []jen.Code {
	switch s := s.(type) {
	case *ir.Yield:
		return one(jen.If(jen.Err().Op(":=").Id("ctx").Dot("Err").Call(), jen.Err().Op("!=").Nil()).Block(b.fail(jen.Err())))
	case *ir.Call:
		return b.await(s)
	case *ir.Quorum:
		return b.quorum(s)
	case *ir.Async:
		return b.async(s.Arm)
	case *ir.Parallel:
		args, results := one(jen.Id("ctx")), b.results
		b.results = nil
		for _, arm := range s.Arms {
			code := b.nested(prune(arm.Stmts()), nil)
			args = append(args, jen.Func().Params(jen.Id("ctx").Qual("context", "Context")).Error().Block(append(code, jen.Return(jen.Nil()))...))
		}
		b.results = results
		return []jen.Code{b.checked(runtime("Parallel").Call(args...))}
	}
	panic(fmt.Sprintf("gen: unexpected %T", s))
}

func (b *body) checked(call jen.Code) jen.Code {
	return jen.If(jen.Err().Op(":=").Add(call), jen.Err().Op("!=").Nil()).Block(b.fail(jen.Err()))
}

func (b *body) arguments(call *ir.Call, leading ...jen.Code) []jen.Code {
	callee := b.byName[call.Callee]
	if b.key != "" {
		leading = append(leading, jen.Id(b.key))
	}
	for i, param := range callee.Params {
		if !callee.Erased[param] {
			leading = append(leading, b.expr(call.Args[i]))
		}
	}
	return leading
}

func (b *body) methodCall(call *ir.Call, ctx jen.Code) *jen.Statement {
	callee := b.byName[call.Callee]
	if b.declared[role{callee, "called"}] == "" {
		b.declared[role{callee, "called"}], b.called = callee.Name, append(b.called, callee)
	}
	return jen.Id("c").Dot(b.methodName(callee, false)).Call(b.arguments(call, ctx)...)
}

// kept lists the results of a call that are not ghost.
func (b *body) kept(call *ir.Call) (results []*ir.Var) {
	callee := b.byName[call.Callee]
	for i, result := range callee.Results {
		if !callee.Erased[result] {
			results = append(results, call.Results[i])
		}
	}
	return results
}

func (b *body) await(s *ir.Call) []jen.Code {
	call, results := b.methodCall(s, jen.Id("ctx")), b.kept(s)
	var names []jen.Code
	for _, result := range results {
		names = append(names, b.declareIfUsed(result))
	}
	assign := jen.List(append(names, jen.Err())...).Op(":=").Add(call)
	if !slices.ContainsFunc(results, func(v *ir.Var) bool { return b.used[v] }) {
		return one(jen.If(assign, jen.Err().Op("!=").Nil()).Block(b.fail(jen.Err())))
	}
	return []jen.Code{assign, b.failOnError()}
}

// prepared is the statements that compute an arm's arguments.
func prepared(arm ir.Arm) []ir.Stmt {
	list := prune(append(slices.Clip(arm.Before), arm.Call))
	return list[:len(list)-1]
}

func (b *body) async(arm ir.Arm) []jen.Code {
	code := b.inline(prepared(arm))
	if b.byName[arm.Call.Callee].At != nil {
		return append(code, runtime("Async").Call(client(), b.request(arm.Call)))
	}
	return append(code, jen.Go().Add(b.methodCall(arm.Call, jen.Qual("context", "WithoutCancel").Call(jen.Id("ctx")))))
}

func (b *body) request(call *ir.Call) jen.Code {
	return b.requester(b.byName[call.Callee]).Call(b.arguments(call)...)
}

func (b *body) quorum(q *ir.Quorum) []jen.Code {
	code, need := b.need(q.Need)
	outer, panics := b.scopes, b.panics
	b.scopes, b.panics = newNamespace(outer), true
	number := b.scopes.take("replica")
	start := slices.Concat(one(b.declare(q.Replica).Op(":=").Add(b.typ(q.Replica.Type)).Call(jen.Id(number))), b.inline(prepared(q.Arm)))
	arm := jen.Func().Params(jen.Id(number).Int()).Add(runtime("Call")).Types(b.replyType(b.byName[q.Arm.Call.Callee])).
		Block(append(start, jen.Return(b.request(q.Arm.Call)))...)
	b.scopes, b.panics = outer, panics
	call := runtime("Quorum").Call(jen.Id("ctx"), client(), need, arm)

	lap := prune(slices.Concat(q.Arm.Before, q.Arm.After, q.Body))
	if len(lap) == 0 {
		return append(code, jen.If(jen.List(jen.Id("_"), jen.Err()).Op(":=").Add(call), jen.Err().Op("!=").Nil()).Block(b.fail(jen.Err())))
	}
	replies, used, clause := b.scopes.take("replies"), b.usedBy(lap), jen.Null()
	var bind []jen.Code
	laps := b.within(&target{}, lap, func() {
		reply := b.scopes.take("reply")
		take := func(v *ir.Var, value jen.Code) {
			if used[v] {
				bind, clause = append(bind, b.declare(v).Op(":=").Add(value)), jen.List(jen.Id("_"), jen.Id(reply)).Op(":=")
			}
		}
		take(q.Replica, b.typ(q.Replica.Type).Call(jen.Id(reply).Dot("Replica")))
		results := b.kept(q.Arm.Call)
		for i, result := range results {
			take(result, replyPart(jen.Id(reply).Dot("Value"), results, i))
		}
	})
	return append(code, jen.List(jen.Id(replies), jen.Err()).Op(":=").Add(call), b.failOnError(), jen.For(clause.Range().Id(replies)).Block(append(bind, laps...)...))
}

// need computes how many replies a quorum waits for.
func (b *body) need(fn *ir.Func) (code []jen.Code, need jen.Code) {
	list := b.simplify(fn, fn.Body)
	if exit, ok := list[0].(*ir.Note); ok {
		return nil, b.expr(exit.Args[0])
	}
	inner := b.newBody(b.fn, nil)
	inner.code, inner.used, inner.results, inner.fails, inner.panics, inner.scopes = list, b.usedBy(list), fn.Results, false, true, newNamespace(b.scopes)
	name := b.scopes.take("need")
	return one(jen.Id(name).Op(":=").Func().Params().Int().Block(inner.statements()...).Call()), jen.Id(name)
}
