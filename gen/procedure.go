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
		b := g.methodBody(fn, append(g.preconditions(fn), admitted()))
		name := g.methodName(fn, true)
		signature := b.signature(name, slices.DeleteFunc(visible(fn, fn.Params), func(p *ir.Var) bool { return g.isSupplied(fn, p) }))
		code := b.supplyIDs()
		if fn.Role != ir.Procedure {
			code = append(code, b.hold()...)
		}
		g.add(apiSection, g.entryDoc(name, fn, how(fn)), signature.Block(append(code, b.methodStatements()...)...))
	}
	for ; len(g.called) > 0; g.called = g.called[1:] {
		fn := g.called[0]
		b, name := g.methodBody(fn, nil), g.methodName(fn, false)
		g.add(apiSection, name+" runs "+cite(fn)+".", b.signature(name, visible(fn, fn.Params)).Block(b.methodStatements()...))
	}
}

// admitted marks where a procedure takes its linear values: after its checks, so that a bad argument costs none. A pause stands in.
func admitted() ir.Stmt { return &ir.Pause{} }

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

func client() *jen.Statement { return jen.Id("c").Dot("client") }

// procedural writes a statement that only a procedure has.
func (b *body) procedural(s ir.Stmt) []jen.Code {
	switch s := s.(type) {
	case *ir.Pause:
		return b.hold()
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
	return append(code, jen.Go().Add(b.methodCall(arm.Call, jen.Qual("context", "WithoutCancel").Call(jen.Id("ctx")))).
		Comment("//nolint:errcheck // it lands later or never"))
}

func (b *body) request(call *ir.Call) jen.Code {
	return b.requester(b.byName[call.Callee]).Call(b.arguments(call)...)
}
