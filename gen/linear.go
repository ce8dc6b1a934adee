package gen

import (
	"fmt"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/movercheck/movercheck/internal/ir"
)

// supplyIDs gives each linear parameter of a client's entry point a value that no other call has.
func (b *body) supplyIDs() (code []jen.Code) {
	for _, param := range b.fn.Params {
		if !b.isSupplied(b.fn, param) || !b.passesOn(param) {
			continue
		}
		t := param.Type
		if b.hasFixedValues(t) || t.Kind != ir.KindInt || t.Bits != 64 {
			refuse(param.Pos, "each call gets a fresh id for %s; give it a 64-bit integer type that names no replica, and that no code counts or ranges over", param.Name)
		}
		id := b.scopes.take("id")
		b.hasErr = true
		code = append(code, jen.List(jen.Id(id), jen.Err()).Op(":=").Add(b.freshID()).Call(jen.Id("ctx"), client()), b.failOnError(),
			b.declare(param).Op(":=").Add(b.typ(t)).Call(jen.Id(id)))
	}
	return code
}

// checkLinearActions refuses an entry action of a client that could be passed the id of a running procedure.
func (g *generator) checkLinearActions() {
	for _, action := range g.funcs {
		if !g.hasClient() || action.Role == ir.Procedure || !g.isEntry(action) {
			continue
		}
		used := uses(slices.Concat(g.requirements(action), action.Body))
		for _, param := range action.Owned() {
			for _, procedure := range g.funcs {
				holds := slices.ContainsFunc(procedure.Owned(), func(p *ir.Var) bool { return p.Type == param.Type })
				if procedure.Role == ir.Procedure && holds && used[param] {
					refuse(action.Pos, "a caller of %s cannot know that no call of %s holds its %s; call %[1]s from a procedure, which gets a fresh id, or omit it",
						action.Name, procedure.Name, param.Name)
				}
			}
		}
	}
}

// distinctLinear fails if an action gets one linear value twice. Inside one process, hold sees to that.
func (g *generator) distinctLinear(fn *ir.Func) (checks []ir.Stmt) {
	if fn.Role == ir.Procedure || g.at == nil && g.Proof.Replicated == nil {
		return nil
	}
	params := fn.Owned()
	for i, a := range params {
		for _, b := range params[i+1:] {
			if a.Type == b.Type {
				text := fmt.Sprintf("the linear values %s and %s of %s must differ", a.Name, b.Name, fn.Name)
				checks = append(checks, &ir.Assert{Cond: ir.Not(ir.Eq(ir.Read(a), ir.Read(b))), Cause: ir.Size, Text: text})
			}
		}
	}
	return checks
}

// setErr is the operator that sets err alone, at the top of a method.
func (b *body) setErr() string {
	if b.hasErr {
		return "="
	}
	return ":="
}

// passesOn reports whether the code of a method mentions a parameter.
func (b *body) passesOn(param *ir.Var) bool {
	if b.fn.Role == ir.Procedure {
		return b.used[param]
	}
	return b.fn.At != nil || slices.Contains(b.action(b.fn).params, param)
}

// hold keeps other calls in the process from an entry point's linear values.
func (b *body) hold() []jen.Code {
	var held []jen.Code
	for _, param := range b.fn.Params {
		if b.at == nil && (slices.Contains(b.fn.Linear, param) || param == b.fn.Client) {
			held = append(held, b.variable(param))
		}
	}
	if held == nil {
		return nil
	}
	take := jen.Id("c").Dot("state").Dot("Hold").Call(held...)
	if b.fn.Role == ir.Procedure {
		if gone, _ := b.Proof.Real.Ownership(b.Proof.Real.Callee(b.fn.Name)); len(gone) > 0 || !ir.Has[*ir.Note](b.code) {
			return one(jen.If(jen.List(jen.Id("_"), jen.Err()).Op(":=").Add(take), jen.Err().Op("!=").Nil()).Block(b.fail(jen.Err())))
		}
	}
	release := b.scopes.take("release")
	b.hasErr = true
	code := []jen.Code{jen.List(jen.Id(release), jen.Err()).Op(":=").Add(take), b.failOnError()}
	if b.fn.Role != ir.Procedure {
		return append(code, jen.Defer().Id(release).Call())
	}
	// A call that is abandoned keeps its values for good, so only a return gives them back.
	b.beforeReturn = jen.Id(release).Call()
	return code
}

func (g *generator) freshID() *jen.Statement {
	return g.once(role{what: "fresh id"}, "freshID", func(name string) {
		g.add(plumbingSection, name+" draws an id that no other call in the cluster has.", jen.Func().Id(name).
			Params(jen.Id("ctx").Qual("context", "Context"), jen.Id("c").Op("*").Add(runtime("Client"))).Params(jen.Id("id").Uint64(), jen.Err().Error()).Block(
			jen.Err().Op("=").Add(runtime("Local")).Call(jen.Id("ctx"), jen.Id("c"), jen.Func().Params(stepParam(true)).Error().Block(
				jen.List(jen.Id("id"), jen.Err()).Op("=").Id("step").Dot("FreshID").Call(), jen.Return(jen.Err()))),
			jen.Return(jen.Id("id"), jen.Err())))
	})
}
