package gen

import (
	"slices"
	"strconv"
	"strings"

	"github.com/dave/jennifer/jen"

	"github.com/movercheck/movercheck/internal/ir"
)

// basicTypes is Go's own scalars, as the IR spells them. A model may call a type of its own byte, or max.
var basicTypes = strings.Fields("bool string int int8 int16 int32 int64 uint uint8 uint16 uint32 uint64 uintptr")

// isNamed reports whether the generated code declares the type.
func isNamed(t *ir.Type) bool {
	switch {
	case t.IsSet || t.Kind == ir.KindSeq:
		return false
	case t.Scalar():
		return !slices.Contains(basicTypes, t.Name)
	}
	return t.Kind == ir.KindStruct || !strings.HasPrefix(t.Name, "[") && !strings.HasPrefix(t.Name, "map[")
}

// typ spells a type, and declares it if it is the model's and this is its first use.
func (g *generator) typ(t *ir.Type) *jen.Statement {
	if !isNamed(t) {
		return g.underlying(t)
	}
	name := g.typeName(t)
	if key := (role{t, "type"}); g.declared[key] == "" && name != g.stateName {
		g.declared[key] = name
		g.add(typesSection, name+" is the model's type "+t.Name+".", jen.Type().Id(name).Add(g.underlying(t)))
		var constants []jen.Code
		for _, constant := range t.Constants {
			constants = append(constants, g.constantName(t, constant.Name).Id(name).Op("=").Add(literal(t, constant.Value)))
		}
		if constants != nil {
			g.add(typesSection, "The model's constants of type "+name+".", jen.Const().Defs(constants...))
		}
	}
	return jen.Id(name)
}

func (g *generator) constantName(t *ir.Type, name string) *jen.Statement {
	return jen.Id(g.declared[constantOf{t, name}])
}

func (g *generator) underlying(t *ir.Type) *jen.Statement {
	switch {
	case t.Scalar() && !isNamed(t) && t.Name != "uintptr":
		return jen.Id(t.Name)
	case t.Scalar():
		return jen.Id(basicName(t))
	case t.IsSet:
		return jen.Qual(actionsPath, "Set").Types(g.typ(t.Key))
	case t.Kind == ir.KindSeq:
		return jen.Qual(actionsPath, "Seq").Types(g.typ(t.Elem))
	case t.Kind == ir.KindMap:
		return jen.Map(g.typ(t.Key)).Add(g.typ(t.Elem))
	case t.Kind == ir.KindArray:
		return jen.Index(jen.Lit(t.Len)).Add(g.typ(t.Elem))
	}
	var fields []jen.Code
	for _, field := range t.Fields {
		fields = append(fields, jen.Id(g.fieldName(t, field)).Add(g.typ(field.Type)))
	}
	return jen.Struct(fields...)
}

// basicName gives an int its width, since the proof is of 64 bits on any machine.
func basicName(t *ir.Type) string {
	switch {
	case t.Kind == ir.KindBool:
		return "bool"
	case t.Kind == ir.KindString:
		return "string"
	case t.Signed:
		return "int" + strconv.Itoa(t.Bits)
	}
	return "uint" + strconv.Itoa(t.Bits)
}

// word is a type as part of an identifier.
func (g *generator) word(t *ir.Type) string {
	switch {
	case isNamed(t):
		g.typ(t)
		return upperFirst(g.declared[t])
	case t.IsSet:
		return g.word(t.Key) + "Set"
	case t.Kind == ir.KindSeq:
		return g.word(t.Elem) + "Seq"
	case t.Kind == ir.KindArray:
		return g.word(t.Elem) + "Array"
	case t.Kind == ir.KindMap:
		return g.word(t.Elem) + "By" + g.word(t.Key)
	}
	return upperFirst(t.Name)
}

func literal(t *ir.Type, v ir.Value) *jen.Statement {
	plain := ir.Type{Kind: t.Kind, Signed: t.Signed}
	if t.Kind == ir.KindString {
		return jen.Lit(v.Str)
	}
	return jen.Id(plain.Format(v))
}

func isPlainMap(t *ir.Type) bool { return t.Kind == ir.KindMap && !t.IsSet }

func holdsMap(t *ir.Type) bool { return slices.ContainsFunc(slices.Collect(t.Parts()), isPlainMap) }

// constant writes a value. A scalar is untyped, and every map is allocated.
func (g *generator) constant(t *ir.Type, v ir.Value) *jen.Statement {
	if t.Scalar() {
		if i := slices.IndexFunc(t.Constants, func(c ir.Named) bool { return c.Value.Equal(v) }); i >= 0 {
			g.typ(t)
			return g.constantName(t, t.Constants[i].Name)
		}
		return literal(t, v)
	}
	var items []jen.Code
	for i, item := range v.Items {
		switch {
		case t.IsSet:
			items = append(items, g.constant(t.Key, v.Keys[i]))
		case t.Kind == ir.KindMap:
			items = append(items, g.constant(t.Key, v.Keys[i]).Op(":").Add(g.constant(t.Elem, item)))
		case t.Kind != ir.KindStruct:
			items = append(items, g.constant(t.Elem, item))
		case !isZero(t.Fields[i].Type, item):
			items = append(items, jen.Id(g.fieldName(t, t.Fields[i])).Op(":").Add(g.constant(t.Fields[i].Type, item)))
		}
	}
	switch {
	case isZero(t, v):
		return g.typ(t).Values()
	case t.IsSet:
		return jen.Qual(actionsPath, "SetOf").Types(g.typ(t.Key)).Call(items...)
	case t.Kind == ir.KindSeq:
		return jen.Qual(actionsPath, "SeqOf").Types(g.typ(t.Elem)).Call(items...)
	}
	return g.typ(t).Values(items...)
}

// isZero reports whether Go's own zero value will do.
func isZero(t *ir.Type, v ir.Value) bool { return v.Equal(ir.Zero(t)) && !holdsMap(t) }

// clone copies a value so that it shares no map with the original.
func (g *generator) clone(t *ir.Type, value *jen.Statement) *jen.Statement {
	switch {
	case !holdsMap(t):
		return value
	case isPlainMap(t):
		return jen.Qual("maps", "Clone").Call(value)
	}
	return g.cloner(t).Call(value)
}

func (g *generator) cloner(t *ir.Type) *jen.Statement {
	return g.once(role{t, "clone"}, "clone"+g.word(t), func(name string) {
		var body []jen.Code
		for _, field := range t.Fields {
			if holdsMap(field.Type) {
				body = append(body, jen.Id("v").Dot(g.fieldName(t, field)).Op("=").Add(g.clone(field.Type, jen.Id("v").Dot(g.fieldName(t, field)))))
			}
		}
		if t.Kind == ir.KindArray {
			item := func() *jen.Statement { return jen.Id("v").Index(jen.Id("i")) }
			body = append(body, jen.For(jen.Id("i").Op(":=").Range().Id("v")).Block(item().Op("=").Add(g.clone(t.Elem, item()))))
		}
		g.add(codecSection, "", jen.Func().Id(name).Params(jen.Id("v").Add(g.typ(t))).Add(g.typ(t)).Block(append(body, jen.Return(jen.Id("v")))...))
	})
}

// stateType declares the real state of one instance, on one replica.
func (g *generator) stateType(doc string) *ir.Type {
	t := &ir.Type{Kind: ir.KindStruct, Name: g.stateName}
	for _, field := range g.fields {
		member := ir.Member{Name: field.Name, Type: field.Type}
		if g.projected[field] {
			member.Type = field.Type.Elem
		}
		t.Fields = append(t.Fields, member)
	}
	g.declared[t] = g.stateName
	g.add(actionsSection, g.stateName+" is "+doc+".", jen.Type().Id(g.stateName).Add(g.underlying(t)))
	return t
}
