package gen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/movercheck/movercheck/internal/ir"
)

// startUp is the model's init method as a function, whose choices are the service's configuration.
type startUp struct {
	name   string // empty if the state starts at zero
	params []*ir.Var
	fails  bool

	needsMembers bool // it takes the size of the cluster, before its params
}

func (g *generator) startUp(state *ir.Type, replica *ir.Var) (start startUp) {
	if len(g.init.Body) == 0 {
		return start
	}
	var checks []ir.Stmt
	body := ir.Rewrite(g.init.Body, func(s ir.Stmt) ([]ir.Stmt, bool) {
		if choices := ir.Find[*ir.Choose]([]ir.Stmt{s}); isLoop(s) && len(choices) > 0 {
			refuse(choices[0].Pos, "a choice in %s becomes a parameter of the service, so it cannot stand in a loop; choose an array or a Set first", g.init.Name)
		}
		choice, ok := s.(*ir.Choose)
		if ok {
			start.params, checks = append(start.params, choice.Var), append(checks, g.inRange(g.init, choiceName(choice.Var), ir.Read(choice.Var))...)
		}
		return nil, ok
	})
	whole, places, result := ir.Twins(g.fields), ir.Places{}, ir.NewVar("initial", state)
	own := &ir.Compose{Of: state}
	var picks []ir.Stmt
	for i, field := range g.fields {
		item := ir.Read(whole[i])
		if places[field] = item; g.projected[field] {
			var pick []ir.Stmt
			pick, item = ownEntry(whole[i], replica)
			picks = append(picks, pick...)
		}
		own.Items = append(own.Items, item)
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
	b := g.newBody(&fn, slices.Concat(checks, ir.Declare(whole, nil), body, picks, []ir.Stmt{ir.Set(ir.Read(result), own)}))
	params := start.params
	if start.needsMembers = b.used[g.startMembers]; start.needsMembers {
		params = slices.Concat([]*ir.Var{g.startMembers}, params)
	}
	if replica != nil {
		params = slices.Concat([]*ir.Var{replica}, params)
	}
	name := lowerFirst(g.init.Name)
	if slices.Contains([]string{"init", "node", "replica", "first"}, name) { // its callers have locals with these names
		name = "firstState"
	}
	start.name, start.fails = g.names.take(name), b.fails
	g.add(actionsSection, start.name+" is "+cite(g.init)+".",
		jen.Func().Id(start.name).Params(b.parameters(params, b.used)...).Add(g.resultList(fn.Results, b.fails)).Block(b.statements()...))
	return start
}

// choiceName is what an error calls a choice, which the model may not have named.
func choiceName(v *ir.Var) string {
	if identifier(v.Name) != v.Name {
		return "choice"
	}
	return v.Name
}

// ownEntry is a replica's part of a field. One past the end of an array gets zero, and its actions fail.
func ownEntry(whole, replica *ir.Var) (pick []ir.Stmt, entry ir.Expr) {
	if entry = ir.Entry(whole, ir.Read(replica)); whole.Type.Kind != ir.KindArray {
		return nil, entry
	}
	own := ir.NewVar("own", whole.Type.Elem)
	inside := &ir.Binary{Op: ir.OpLt, X: asInt(ir.Read(replica)), Y: ir.Number(whole.Type.Len)}
	return append(ir.Declare([]*ir.Var{own}, nil), ir.When(inside, ir.Set(ir.Read(own), entry))), ir.Read(own)
}

// call makes a first state, after the given leading arguments.
func (s startUp) call(b *body, state *ir.Type, leading ...jen.Code) *jen.Statement {
	if s.name == "" {
		return b.constant(state, ir.Zero(state))
	}
	if s.needsMembers {
		leading = append(leading, jen.Id("node").Dot("Members").Call())
	}
	for _, param := range s.params {
		leading = append(leading, b.variable(param))
	}
	return jen.Id(s.name).Call(leading...)
}

func (s startUp) doc(g *generator) string {
	if len(s.params) == 0 {
		return ""
	}
	return " Its further parameters are what the model's init method chooses." + g.idsDoc(s.params)
}
