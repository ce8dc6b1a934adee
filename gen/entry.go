package gen

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dave/jennifer/jen"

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
	for _, claim := range fn.Requires {
		if fn.Role != ir.Procedure && g.at == nil || len(ir.Touches(claim.Body)) == 0 {
			test, holds := program.Test(claim, ir.ReadAll(fn.Params))
			checks = append(append(checks, test...), &ir.Assert{Cond: holds, Text: claim.Name})
		}
	}
	return checks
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
	case sized:
		cond := ir.Expr(&ir.Binary{Op: ir.OpLe, X: value, Y: constant(ir.Value{Int: int64(size - 1)})})
		if t.Signed {
			cond = ir.And(&ir.Binary{Op: ir.OpGe, X: value, Y: constant(ir.Value{})}, cond)
		}
		return demand(cond, fmt.Sprintf("the values 0 to %d of %s", size-1, t.Name))
	case g.isEnum(t):
		var options []ir.Expr
		for _, v := range g.Scope[t].List {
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

// isSupplied reports whether a client draws a fresh id for a parameter, since no caller could know that nobody else holds it.
func (g *generator) isSupplied(fn *ir.Func, param *ir.Var) bool {
	return g.at != nil && g.isEntry(fn) && (slices.Contains(fn.Linear, param) || param == fn.Piece || param == fn.Client)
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

// methodName is what code calls an action's or a procedure's method by.
func (g *generator) methodName(fn *ir.Func, public bool) string {
	key := role{fn, fmt.Sprint("method ", public)}
	if g.declared[key] == "" && public {
		g.declared[key] = g.methods.take(exported(fn.Name))
	} else if g.declared[key] == "" {
		g.declared[key] = g.methods.take(lowerFirst(fn.Name))
	}
	return g.declared[key]
}

// startUp is the model's init method as a function, whose choices are the service's configuration.
type startUp struct {
	name   string // empty if the state starts at zero
	params []*ir.Var
	fails  bool
}

func (g *generator) startUp(state *ir.Type, replica *ir.Var) (start startUp) {
	if len(g.init.Body) == 0 {
		return start
	}
	body := g.init.Body
	var checks []ir.Stmt
	body = slices.DeleteFunc(slices.Clone(body), func(s ir.Stmt) bool {
		choice, ok := s.(*ir.Choose)
		if ok {
			start.params, checks = append(start.params, choice.Var), append(checks, g.inRange(g.init, choice.Var.Name, ir.Read(choice.Var))...)
		}
		return ok
	})
	for _, choice := range ir.Find[*ir.Choose](body) {
		refuse(choice.Pos, "a choice in %s becomes a parameter of the service, so it cannot stand in a branch or a loop; choose an array or a Set first", g.init.Name)
	}
	whole, places, result := ir.Twins(g.fields), ir.Places{}, ir.NewVar("initial", state)
	own := &ir.Compose{Of: state}
	for i, field := range g.fields {
		if places[field] = ir.Read(whole[i]); g.projected[field] {
			own.Items = append(own.Items, ir.Entry(whole[i], ir.Read(replica)))
		} else {
			own.Items = append(own.Items, ir.Read(whole[i]))
		}
	}
	body = ir.Rewrite(places.In(body), func(s ir.Stmt) ([]ir.Stmt, bool) {
		assume, ok := s.(*ir.Assume)
		if !ok {
			return nil, false
		}
		return []ir.Stmt{&ir.Assert{Cond: assume.Cond, Cause: ir.Size, Text: g.init.Name + " does not allow this configuration"}}, true
	})
	fn := *g.init
	fn.Results = []*ir.Var{result}
	b := g.newBody(&fn, slices.Concat(checks, ir.Declare(whole, nil), body, []ir.Stmt{ir.Set(ir.Read(result), own)}))
	params := start.params
	if replica != nil {
		params = slices.Concat([]*ir.Var{replica}, params)
	}
	start.name, start.fails = g.names.take(lowerFirst(g.init.Name)), b.fails
	g.add(actionsSection, start.name+" is "+cite(g.init)+".",
		jen.Func().Id(start.name).Params(b.parameters(params, b.used)...).Add(g.resultList(fn.Results, b.fails)).Block(b.statements()...))
	return start
}

// call makes a first state, after the given leading arguments.
func (s startUp) call(b *body, state *ir.Type, leading ...jen.Code) *jen.Statement {
	if s.name == "" {
		return b.constant(state, ir.Zero(state))
	}
	for _, param := range s.params {
		leading = append(leading, b.variable(param))
	}
	return jen.Id(s.name).Call(leading...)
}

func (s startUp) doc() string {
	if len(s.params) == 0 {
		return ""
	}
	return " Its further parameters are what the model's init method chooses."
}
