package gen

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dave/jennifer/jen"

	"github.com/movercheck/movercheck/internal/front"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/program"
)

// preconditions tests what the proof assumes of an entry point's arguments, as far as running code can.
func (g *generator) preconditions(fn *ir.Func) (checks []ir.Stmt) {
	if !g.isEntry(fn) || fn.Part == ir.PartEffect || fn.Part == ir.PartMerge {
		return nil
	}
	for _, param := range visible(fn, fn.Params) {
		if param != fn.Self && !g.isSupplied(fn, param) {
			checks = append(checks, g.inRange(fn, param.Name, ir.Read(param))...)
		}
	}
	return slices.Concat(checks, g.distinctLinear(fn), g.requirements(fn))
}

// requirements tests an entry point's Requires, but for those about state that it cannot read in one step.
func (g *generator) requirements(fn *ir.Func) (checks []ir.Stmt) {
	for _, claim := range fn.Requires {
		if g.isEntry(fn) && g.canTest(fn, claim) {
			test, holds := program.Test(claim, ir.ReadAll(fn.Params))
			checks = append(append(checks, test...), &ir.Assert{Cond: holds, Text: claim.Name})
		}
	}
	return checks
}

func (g *generator) canTest(fn, claim *ir.Func) bool {
	switch {
	case fn.At != nil:
		elsewhere, _ := front.UseElsewhere(claim.Body, claim.Params[slices.Index(fn.Params, fn.At)])
		return elsewhere == nil
	case fn.Role == ir.Procedure || g.hasClient():
		return len(ir.Touches(claim.Body)) == 0
	}
	return true
}

// inRange fails for a value that a type with a fixed set of values does not have.
func (g *generator) inRange(fn *ir.Func, name string, value ir.Expr) (checks []ir.Stmt) {
	t := value.Type()
	constant := func(v ir.Value) ir.Expr { return &ir.Const{Of: t, Value: v} }
	demand := func(cond ir.Expr, what string) []ir.Stmt {
		return []ir.Stmt{&ir.Assert{Cond: cond, Cause: ir.Size, Text: fmt.Sprintf("the %s of %s takes only %s", name, fn.Name, what)}}
	}
	size, sized := g.bounded[t]
	switch {
	case t == g.cluster && g.Scope[t].Exact:
		number, members := asInt(value), ir.Expr(&ir.Count{Of: t})
		if fn.Role == ir.Init {
			members = ir.Read(g.startMembers)
		}
		return demand(ir.And(&ir.Binary{Op: ir.OpGe, X: number, Y: ir.Number(0)}, &ir.Binary{Op: ir.OpLt, X: number, Y: members}), "the number of a member")
	case sized:
		cond := ir.Expr(&ir.Binary{Op: ir.OpLe, X: value, Y: constant(ir.Value{Int: int64(size - 1)})})
		if t.Signed {
			cond = ir.And(&ir.Binary{Op: ir.OpGe, X: value, Y: constant(ir.Value{})}, cond)
		}
		return demand(cond, fmt.Sprintf("the values 0 to %d of %s", size-1, t.Name))
	case g.isEnum(t):
		var options []ir.Expr
		for v := range g.Scope.Values(t) {
			options = append(options, ir.Eq(value, constant(v)))
		}
		return demand(ir.Or(options...), "the constants of "+t.Name)
	case t.IsSet:
		member := ir.NewVar("member", t.Key)
		if inner := g.inRange(fn, name, ir.Read(member)); inner != nil {
			return []ir.Stmt{&ir.Each{Var: member, KeysOf: value, Body: inner}}
		}
	case t.Kind == ir.KindArray || t.Kind == ir.KindSeq:
		i := ir.NewVar("i", ir.Int)
		if inner := g.inRange(fn, name, &ir.Index{X: value, Key: ir.Read(i)}); inner != nil {
			return []ir.Stmt{&ir.Each{Var: i, KeysOf: value, Body: inner}}
		}
	}
	for i := range t.Fields {
		checks = append(checks, g.inRange(fn, name, &ir.Field{X: value, Index: i})...)
	}
	return checks
}

func asInt(value ir.Expr) ir.Expr {
	if value.Type() == ir.Int {
		return value
	}
	return &ir.Convert{To: ir.Int, X: value}
}

// isSupplied reports whether a client draws a fresh id for a procedure's parameter, since no caller could
// know that nobody else holds it. Two calls of an action never overlap, as each is one step.
func (g *generator) isSupplied(fn *ir.Func, param *ir.Var) bool {
	return g.at != nil && fn.Role == ir.Procedure && g.isEntry(fn) && (slices.Contains(fn.Owned(), param) || param == fn.Client)
}

// entryDoc documents an exported method.
func (g *generator) entryDoc(name string, fn *ir.Func, how string) string {
	doc := name + " is " + cite(fn) + ". " + how
	var assumed []string
	for _, version := range g.Proof.Versions(fn.Name) {
		for _, claim := range version.Requires {
			assumed = append(assumed, claim.Name)
		}
		for _, gate := range ir.Find[*ir.Assert](version.Body) {
			if gate.Cause == ir.Gate && version.Role != ir.Procedure && (fn.Part == ir.NoPart || fn.Part == ir.PartOperation) {
				assumed = append(assumed, gate.Text)
			}
		}
	}
	if slices.Sort(assumed); len(assumed) > 0 {
		doc += "\n\nThe proof assumes of each call that " + strings.Join(slices.Compact(assumed), ", and that ") + "."
	}
	return doc + g.idsDoc(slices.DeleteFunc(visible(fn, fn.Params), func(p *ir.Var) bool { return g.isSupplied(fn, p) }))
}

// idsDoc states what the proof assumes of ids that come from outside.
func (g *generator) idsDoc(params []*ir.Var) (doc string) {
	for _, id := range g.ids {
		if slices.ContainsFunc(params, func(p *ir.Var) bool { return p.Type.Contains(id) }) {
			doc += "\n\nThe proof assumes that no " + id.Name + " in the arguments is one that the service has yet to issue."
		}
	}
	return doc
}

// signature starts a method of the client or the service, and declares the given parameters.
func (b *body) signature(name string, params []*ir.Var) *jen.Statement {
	list := b.parameters(params, nil)
	if b.at != nil || b.Proof.Replicated != nil {
		if b.key = "key"; b.scopes.has(b.key) {
			b.key = "instance"
		}
		b.key = b.scopes.take(b.key)
		list = slices.Insert(list, 0, jen.Code(jen.Id(b.key).String()))
	}
	list = slices.Insert(list, 0, jen.Code(jen.Id("ctx").Qual("context", "Context")))
	return jen.Func().Params(jen.Id("c").Op("*").Id(b.ownerName)).Id(name).Params(list...).Add(b.resultList(b.results, true))
}

// standardMethods are the names that go vet allows only with the standard library's signatures.
var standardMethods = []string{
	"GobDecode", "GobEncode", "MarshalJSON", "MarshalXML", "ReadByte", "ReadRune", "UnmarshalJSON", "UnmarshalXML", "UnreadByte", "UnreadRune", "WriteByte",
}

// methodName is what code calls an action's or a procedure's method by.
func (g *generator) methodName(fn *ir.Func, public bool) string {
	key := role{fn, fmt.Sprint("method ", public)}
	if g.declared[key] == "" && public {
		name := exported(fn.Name, "Do")
		if slices.Contains(standardMethods, name) {
			name = "Do" + name
		}
		g.declared[key] = g.methods.take(name)
	} else if g.declared[key] == "" {
		g.declared[key] = g.methods.take(lowerFirst(fn.Name))
	}
	return g.declared[key]
}
