package gen

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/program"
)

// distributed writes the replicas of a model with at= actions, and the client that runs its procedures.
func (g *generator) distributed() (doc string) {
	if len(g.Proof.Last().Operations) > 0 && !g.Proof.Search.GiveUp {
		refuse(g.Proof.Search.Pos, "a client gives up on a call at its deadline, and this proof has `give-up: false`; remove that")
	}
	g.methods.take("client")
	constructor, host := g.constructorName, g.hostName
	g.add(apiSection, g.ownerName+" runs the model's procedures against a cluster, from any number of goroutines. Each key is an instance of the model of its own.",
		jen.Type().Id(g.ownerName).Struct(jen.Id("client").Op("*").Add(runtime("Client"))))
	g.add(apiSection, constructor+" returns a client of the cluster that c reaches.", jen.Func().Id(constructor).Params(jen.Id("c").Op("*").Add(runtime("Client"))).
		Op("*").Id(g.ownerName).Block(jen.Return(jen.Op("&").Id(g.ownerName).Values(field("client", jen.Id("c"))))))

	state := g.stateType("what one replica keeps for one key")
	handlers := slices.DeleteFunc(slices.Clone(g.funcs), func(fn *ir.Func) bool { return fn.At == nil })
	b := g.shell(g.init)
	start, params, code, machine := b.machine(state, handlers, func(err jen.Code) jen.Code { return jen.Return(err) })
	g.add(apiSection, host+" makes a node serve its replicas. Call it on every member, before the node starts."+start.doc(g),
		jen.Func().Id(host).Params(params...).Error().Block(append(code, jen.Return(runtime("Host").Call(jen.Id("node"), machine)))...))

	g.clientMethods(func(*ir.Func) string {
		return "If it returns an error that wraps service.ErrIndeterminate, it may or may not have taken effect."
	}, g.invokeRemotely)
	return "is a replicated service. Each member of a cluster calls " + host + ", and a " + g.ownerName + " calls them."
}

// machine describes one replica to the runtime, in a function that takes a node and the model's configuration.
func (b *body) machine(state *ir.Type, handlers []*ir.Func, leave func(err jen.Code) jen.Code) (start startUp, params, code []jen.Code, machine *jen.Statement) {
	b.serviceName, b.schemaName = b.names.take("serviceName"), b.names.take("schema")
	b.add(plumbingSection, "Stored data and requests carry these, and are refused by code that has others.",
		jen.Const().Defs(jen.Id(b.serviceName).Op("=").Lit(b.Package), jen.Id(b.schemaName).Op("=").Lit(schema(state, handlers))))
	start = b.startUp(state, ir.NewVar("replica", cmp.Or(b.at, ir.Int)))
	b.scopes = newNamespace(b.names, "node", "replica", "first")
	params = slices.Concat(one(jen.Id("node").Op("*").Add(runtime("Node"))), b.parameters(start.params, nil))

	replica := jen.Id("replica")
	if b.at != nil {
		replica = b.typ(b.at).Call(replica)
	}
	first := one(jen.Return(start.call(b, state, replica)))
	if start.fails {
		code = one(jen.If(jen.List(jen.Id("_"), jen.Err()).Op(":=").Add(start.call(b, state, jen.Lit(0))), jen.Err().Op("!=").Nil()).Block(leave(jen.Err())))
		first = []jen.Code{
			jen.List(jen.Id("first"), jen.Id("_")).Op(":=").Add(start.call(b, state, replica)).Comment("whether it fails does not depend on the replica"),
			jen.Return(jen.Id("first")),
		}
	}
	fields := []jen.Code{field("Name", jen.Id(b.serviceName)), field("Schema", jen.Id(b.schemaName))}
	if encode, config := b.encode(start.params); encode != nil {
		code, fields = append(code, encode...), append(fields, field("Config", config))
	}
	fields = append(fields,
		field("New", jen.Func().Params(named("replica", start.name != "").Int()).Id(b.stateName).Block(first...)),
		field("Write", b.writer(state)), field("Read", b.reader(state)))
	var served []jen.Code
	for _, fn := range handlers {
		served = append(served, jen.Lit(fn.Name).Op(":").Add(b.handler(fn)))
	}
	if served != nil {
		fields = append(fields, field("Handlers", jen.Map(jen.String()).Add(runtime("Handler")).Types(jen.Id(b.stateName)).Add(lines(served...))))
	}
	return start, params, code, runtime("Machine").Types(jen.Id(b.stateName)).Add(lines(fields...))
}

// invokeRemotely is the body of an action's method: a request to its replica, or a step at the client.
func (g *generator) invokeRemotely(b *body) []jen.Code {
	fn := b.fn
	if fn.At == nil {
		return b.through(g.action(fn), false, func(step jen.Code) *jen.Statement { return runtime("Local").Call(jen.Id("ctx"), client(), step) })
	}
	args := one(jen.Id(b.key))
	for _, param := range visible(fn, fn.Params) {
		args = append(args, b.variable(param))
	}
	call := runtime("Do").Call(jen.Id("ctx"), client(), g.requester(fn).Call(args...))
	switch len(b.results) {
	case 0:
		return []jen.Code{jen.List(jen.Id("_"), jen.Err()).Op(b.setErr()).Add(call), jen.Return(jen.Err())}
	case 1:
		return one(jen.Return(call))
	}
	reply := b.scopes.take("reply")
	var values []jen.Code
	for i := range b.results {
		values = append(values, replyPart(jen.Id(reply), b.results, i))
	}
	return []jen.Code{jen.List(jen.Id(reply), jen.Err()).Op(":=").Add(call), jen.Return(append(values, jen.Err())...)}
}

func resultField(i int) string { return fmt.Sprint("Result", i+1) }

func replyPart(reply *jen.Statement, results []*ir.Var, i int) jen.Code {
	if len(results) > 1 {
		return reply.Dot(resultField(i))
	}
	return reply
}

// reply is the type of an action's results together, or nil if it has none.
func (g *generator) reply(fn *ir.Func) *ir.Type {
	switch results := visible(fn, fn.Results); {
	case len(results) == 0:
		return nil
	case len(results) == 1:
		return results[0].Type
	case g.replies[fn] == nil:
		t := &ir.Type{Kind: ir.KindStruct, Name: g.names.take(lowerFirst(fn.Name) + "Reply")}
		for i, result := range results {
			t.Fields = append(t.Fields, ir.Member{Name: resultField(i), Type: result.Type})
		}
		g.replies[fn], g.declared[t], g.declared[role{t, "type"}] = t, t.Name, t.Name
		g.add(plumbingSection, t.Name+" is the results of "+fn.Name+".", jen.Type().Id(t.Name).Add(g.underlying(t)))
	}
	return g.replies[fn]
}

func (g *generator) replyType(fn *ir.Func) jen.Code {
	if t := g.reply(fn); t != nil {
		return g.typ(t)
	}
	return jen.Struct()
}

// mayRetry reports whether a request may be sent again when its fate is unknown.
// The second reply must be one that the first could have been.
func (g *generator) mayRetry(fn *ir.Func) bool {
	proved := slices.ContainsFunc(g.Proof.Layers, func(l *program.Layer) bool {
		return slices.ContainsFunc(l.Idempotent, func(action *ir.Func) bool { return action.Name == fn.Name })
	})
	return proved && (g.reply(fn) == nil || !program.Writes(fn))
}

// requester declares the function that makes an action's request.
func (g *generator) requester(fn *ir.Func) *jen.Statement {
	return g.once(role{fn, "request"}, lowerFirst(fn.Name)+"Call", func(name string) {
		method := g.names.take(lowerFirst(fn.Name) + "Method")
		fields, doc := []jen.Code{field("Service", jen.Id(g.serviceName)), field("Schema", jen.Id(g.schemaName)), field("Action", jen.Lit(fn.Name))}, " is sent at most once."
		if g.mayRetry(fn) {
			fields, doc = append(fields, field("Idempotent", jen.True())), " may be sent again, since the proof shows that a duplicate does nothing."
		}
		g.add(plumbingSection, method+doc, jen.Var().Id(method).Op("=").Op("&").Add(runtime("Method")).Values(fields...))

		b := g.shell(fn)
		params := b.parameters(visible(fn, fn.Params), nil)
		key := b.scopes.take("key")
		code, args := b.encode(sent(fn))
		fields = []jen.Code{field("Method", jen.Id(method)), field("Key", jen.Id(key)), field("Replica", jen.Int().Call(b.variable(fn.At)))}
		if code != nil {
			fields = append(fields, field("Args", args))
		}
		if t := g.reply(fn); t != nil {
			fields = append(fields, field("Read", g.reader(t)))
		}
		call := func() *jen.Statement { return runtime("Call").Types(g.replyType(fn)) }
		g.add(plumbingSection, name+" is a request for "+fn.Name+".",
			jen.Func().Id(name).Params(slices.Concat(one(jen.Id(key).String()), params)...).Add(call()).Block(append(code, jen.Return(call().Values(fields...)))...))
	})
}
