package gen

import (
	"crypto/sha256"
	"fmt"
	"strings"

	"github.com/dave/jennifer/jen"

	"github.com/movercheck/movercheck/internal/ir"
)

func wire(name string) *jen.Statement { return jen.Qual(wirePath, name) }

func scalarCodec(t *ir.Type) string {
	switch {
	case t.Kind == ir.KindBool:
		return "Bool"
	case t.Kind == ir.KindString:
		return "String"
	case t.Signed:
		return "Int"
	}
	return "Uint"
}

// write is the statement that encodes a value.
func (g *generator) write(out jen.Code, t *ir.Type, value jen.Code) *jen.Statement {
	if t.Scalar() {
		return wire("Write"+scalarCodec(t)).Call(out, value)
	}
	return g.writer(t).Call(out, value)
}

// writer is a func(*wire.Writer, T).
func (g *generator) writer(t *ir.Type) *jen.Statement {
	if t.Scalar() {
		return wire("Write" + scalarCodec(t)).Types(g.typ(t))
	}
	return g.once(role{t, "write"}, "write"+g.word(t), func(name string) {
		out, v := jen.Id("out"), func() *jen.Statement { return jen.Id("v") }
		var body []jen.Code
		switch {
		case t.IsSet:
			body = append(body, wire("WriteSet").Call(out, v(), g.writer(t.Key)))
		case t.Kind == ir.KindSeq:
			body = append(body, wire("WriteSeq").Call(out, v(), g.writer(t.Elem)))
		case t.Kind == ir.KindMap:
			body = append(body, wire("WriteMap").Call(out, v(), g.writer(t.Key), g.writer(t.Elem)))
		case t.Kind == ir.KindArray:
			body = append(body, jen.For(jen.List(jen.Id("_"), jen.Id("item")).Op(":=").Range().Add(v())).Block(g.write(out, t.Elem, jen.Id("item"))))
		}
		for _, field := range t.Fields {
			body = append(body, g.write(out, field.Type, v().Dot(g.fieldName(t, field))))
		}
		params := []jen.Code{named("out", body != nil).Op("*").Add(wire("Writer")), named("v", body != nil).Add(g.typ(t))}
		g.add(codecSection, "", jen.Func().Id(name).Params(params...).Block(body...))
	})
}

func named(name string, used bool) *jen.Statement {
	if !used {
		name = "_"
	}
	return jen.Id(name)
}

// reader is a func(*wire.Reader) T.
func (g *generator) reader(t *ir.Type) *jen.Statement {
	if t.Scalar() {
		return wire("Read" + scalarCodec(t)).Types(g.typ(t))
	}
	return g.once(role{t, "read"}, "read"+g.word(t), func(name string) {
		in := jen.Id("in")
		var body []jen.Code
		switch {
		case t.IsSet:
			body = append(body, jen.Return(wire("ReadSet").Call(in, g.reader(t.Key))))
		case t.Kind == ir.KindSeq:
			body = append(body, jen.Return(wire("ReadSeq").Call(in, g.reader(t.Elem))))
		case t.Kind == ir.KindMap:
			body = append(body, jen.Return(wire("ReadMap").Call(in, g.reader(t.Key), g.reader(t.Elem))))
		case t.Kind == ir.KindArray:
			body = append(body, jen.Var().Id("v").Add(g.typ(t)),
				jen.For(jen.Id("i").Op(":=").Range().Id("v")).Block(jen.Id("v").Index(jen.Id("i")).Op("=").Add(g.reader(t.Elem)).Call(in)), jen.Return(jen.Id("v")))
		default:
			// Go makes the calls in a literal from left to right.
			var fields []jen.Code
			for _, field := range t.Fields {
				fields = append(fields, jen.Id(g.fieldName(t, field)).Op(":").Add(g.reader(field.Type)).Call(in))
			}
			body = append(body, jen.Return(g.typ(t).Add(lines(fields...))))
		}
		used := t.Kind != ir.KindStruct || len(t.Fields) > 0
		g.add(codecSection, "", jen.Func().Id(name).Params(named("in", used).Op("*").Add(wire("Reader"))).Add(g.typ(t)).Block(body...))
	})
}

// lines is a literal's items, each on a line of its own if there are several.
func lines(items ...jen.Code) *jen.Statement {
	return jen.Custom(jen.Options{Open: "{", Close: "}", Separator: ",", Multi: len(items) > 1}, items...)
}

// schema is a digest of all that is stored and sent, so that code with another layout is told apart.
func schema(state *ir.Type, handlers []*ir.Func) string {
	var text strings.Builder
	layout(&text, state)
	for _, fn := range handlers {
		text.WriteString("\n" + fn.Name)
		for _, vars := range [][]*ir.Var{sent(fn), visible(fn, fn.Results)} {
			text.WriteString(";")
			for _, v := range vars {
				layout(&text, v.Type)
			}
		}
	}
	return fmt.Sprintf("%.8x", sha256.Sum256([]byte(text.String())))
}

func layout(text *strings.Builder, t *ir.Type) {
	switch {
	case t.Scalar():
		text.WriteString(basicName(t))
	case t.IsSet:
		text.WriteString("set")
	default:
		fmt.Fprint(text, map[ir.Kind]string{ir.KindStruct: "struct", ir.KindArray: "array", ir.KindMap: "map", ir.KindSeq: "seq"}[t.Kind], t.Len)
	}
	text.WriteString("(")
	for _, field := range t.Fields {
		text.WriteString(field.Name + " ")
		layout(text, field.Type)
	}
	for _, part := range []*ir.Type{t.Key, t.Elem} {
		if part != nil {
			layout(text, part)
		}
	}
	text.WriteString(")")
}

// sent lists the parameters that travel in a request. A replica knows which it is.
func sent(fn *ir.Func) (params []*ir.Var) {
	for _, param := range visible(fn, fn.Params) {
		if param != fn.At && param != fn.Self {
			params = append(params, param)
		}
	}
	return params
}
