package gen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/movercheck/movercheck/internal/ir"
)

func (g *generator) parts(part ir.Part) []*ir.Func {
	return slices.DeleteFunc(slices.Clone(g.funcs), func(fn *ir.Func) bool { return fn.Part != part })
}

// replicated writes one member's replica of a replicated type.
func (g *generator) replicated() (doc string) {
	g.methods.take("replica")
	host, delivery := g.hostName, g.Proof.Replicated.Settings.Delivery.Text
	g.add(apiSection, g.ownerName+" is one member's replica, for any number of goroutines. Each key is an instance of the model of its own.",
		jen.Type().Id(g.ownerName).Struct(jen.Id("replica").Op("*").Add(runtime("Replica")).Types(jen.Id(g.stateName))))

	state, b := g.stateType("what one replica keeps for one key"), g.shell(g.init)
	leave := func(err jen.Code) jen.Code { return jen.Return(jen.Nil(), err) }
	start, params, code, machine := b.machine(state, g.parts(ir.PartEffect), leave)
	fields := []jen.Code{field("Machine", machine), field("Delivery", jen.Lit(delivery))}
	for _, send := range g.parts(ir.PartSend) {
		sends := jen.Index().Func().Params(jen.Op("*").Id(g.stateName), jen.Op("*").Add(runtime("Step"))).Params(runtime("Message"), jen.Error())
		fields = append(fields, field("Sends", sends.Values(g.shell(send).prepare())))
	}
	for _, merge := range g.parts(ir.PartMerge) {
		fields = append(fields, field("Merge", g.shell(merge).merger()))
	}
	g.add(apiSection, host+" gives a node its replica. Call it on every member, before the node starts."+start.doc(g),
		jen.Func().Id(host).Params(params...).Params(jen.Op("*").Id(g.ownerName), jen.Error()).Block(append(code,
			jen.List(jen.Id("replica"), jen.Err()).Op(":=").Add(runtime("Replicate")).Call(jen.Id("node"), runtime("Type").Types(jen.Id(g.stateName)).Add(lines(fields...))),
			jen.If(jen.Err().Op("!=").Nil()).Block(leave(jen.Err())),
			jen.Return(jen.Op("&").Id(g.ownerName).Values(field("replica", jen.Id("replica"))), jen.Nil()))...))

	for _, fn := range slices.Concat(g.parts(ir.PartOperation), g.parts(ir.PartQuery)) {
		g.replicaMethod(fn)
	}
	return "is a replicated type with " + delivery + " delivery. Each member of a cluster calls " + host + ", and uses its own replica."
}

func (g *generator) replicaMethod(fn *ir.Func) {
	b, name := g.shell(fn), g.methodName(fn, true)
	through := func(method string, step jen.Code) *jen.Statement {
		return jen.Id("c").Dot("replica").Dot(method).Call(jen.Id("ctx"), jen.Id(b.key), step)
	}
	if fn.Part == ir.PartOperation {
		signature := b.signature(name, sent(fn))
		g.add(apiSection, g.entryDoc(name, fn, "It returns once this member has stored it, whether or not the others can be reached."),
			signature.Block(jen.Return(through("Update", b.prepare()))))
		return
	}
	b.results = visible(fn, fn.Results)
	signature := b.signature(name, sent(fn))
	g.add(apiSection, g.entryDoc(name, fn, "It answers from what this member has seen."),
		signature.Block(b.through(g.action(fn), true, func(step jen.Code) *jen.Statement { return through("Query", step) })...))
}

// prepare is the function that runs an operation or a send, and returns its message.
func (b *body) prepare() jen.Code {
	a, message := b.action(b.fn), func() *jen.Statement { return runtime("Message") }
	var code []jen.Code
	if b.fn.Effect == "" && a.fails {
		code = one(jen.Return(message().Values(), a.call(b.argument)))
	} else {
		code, _ = b.runThen(a, func(err jen.Code) jen.Code { return jen.Return(message().Values(), err) })
		var fields []jen.Code
		if b.fn.Effect != "" {
			encode, args := b.encode(a.results)
			code, fields = append(code, encode...), []jen.Code{field("Effect", jen.Lit(b.fn.Effect)), field("Args", args)}
		}
		code = append(code, jen.Return(message().Values(fields...), jen.Nil()))
	}
	return jen.Func().Params(b.stateParam(a.onState), stepParam(a.usesStep || b.usesStep)).Params(message(), jen.Error()).Block(code...)
}

func (b *body) merger() jen.Code {
	a := b.action(b.fn)
	other := b.parameters(sent(b.fn), ir.VarSet{sent(b.fn)[0]: slices.Contains(a.params, sent(b.fn)[0])})
	code := []jen.Code{a.call(b.argument), jen.Return(jen.Nil())}
	if a.fails {
		code = one(jen.Return(code[0]))
	}
	return jen.Func().Params(b.stateParam(a.onState), stepParam(a.usesStep || b.usesStep), other[0]).Error().Block(code...)
}
