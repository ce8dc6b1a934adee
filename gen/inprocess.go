package gen

import (
	"github.com/dave/jennifer/jen"

	"github.com/movercheck/movercheck/internal/ir"
)

// inProcess writes a model with no at= as one value whose actions are atomic methods.
func (g *generator) inProcess() (doc string) {
	g.methods.take("state")
	constructor := g.constructorName
	g.add(apiSection, g.ownerName+" is one instance of the model, for any number of goroutines. It lives in memory.",
		jen.Type().Id(g.ownerName).Struct(jen.Id("state").Op("*").Add(runtime("Atomic")).Types(jen.Id(g.stateName))))

	state := g.stateType("the model's state, without its ghost fields")
	start, b := g.startUp(state, nil), g.shell(g.init)
	b.scopes = newNamespace(g.names, "first")
	params := b.parameters(start.params, nil)
	service := jen.Op("&").Id(g.ownerName).Values(field("state", runtime("NewAtomic").Call(jen.Id("first"), g.cloner(state))))
	declaration := jen.Func().Id(constructor).Params(params...)
	if start.fails {
		declaration.Params(jen.Op("*").Id(g.ownerName), jen.Error()).Block(
			jen.List(jen.Id("first"), jen.Err()).Op(":=").Add(start.call(b, state)),
			jen.If(jen.Err().Op("!=").Nil()).Block(jen.Return(jen.Nil(), jen.Err())), jen.Return(service, jen.Nil()))
	} else {
		declaration.Op("*").Id(g.ownerName).Block(jen.Id("first").Op(":=").Add(start.call(b, state)), jen.Return(service))
	}
	g.add(apiSection, constructor+" returns an instance in the model's first state."+start.doc(g), declaration)

	g.clientMethods(func(fn *ir.Func) string {
		if fn.Role == ir.Procedure {
			return "If ctx ends while it waits, the steps that it has taken stand."
		}
		return "It is one atomic step, which waits until it can run or ctx ends."
	}, func(b *body) []jen.Code {
		return b.through(g.action(b.fn), true, func(step jen.Code) *jen.Statement {
			return jen.Id("c").Dot("state").Dot("Do").Call(jen.Id("ctx"), step)
		})
	})
	return "runs a verified model inside one process. " + constructor + " makes an instance."
}
