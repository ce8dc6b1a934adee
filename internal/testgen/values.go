package testgen

import (
	"slices"
	"strings"

	"github.com/dave/jennifer/jen"

	"github.com/movercheck/movercheck/internal/ir"
)

// typeOf spells a type inside the model's package. A name that does not build there rules the replay out.
func typeOf(t *ir.Type) *jen.Statement {
	switch {
	case t.IsSet:
		return jen.Qual(actionsPath, "Set").Types(typeOf(t.Key))
	case t.Kind == ir.KindSeq:
		return jen.Qual(actionsPath, "Seq").Types(typeOf(t.Elem))
	case strings.HasPrefix(t.Name, "map["):
		return jen.Map(typeOf(t.Key)).Add(typeOf(t.Elem))
	case strings.HasPrefix(t.Name, "["):
		return jen.Index(jen.Lit(t.Len)).Add(typeOf(t.Elem))
	}
	return jen.Id(t.Name)
}

func holdsMap(t *ir.Type) bool {
	return slices.ContainsFunc(slices.Collect(t.Parts()), func(part *ir.Type) bool { return part.Kind == ir.KindMap && !part.IsSet })
}

// valueOf writes a value, with every map allocated.
func valueOf(t *ir.Type, v ir.Value) *jen.Statement {
	if t.Scalar() {
		return jen.Id(t.Format(v)) // a constant's name, or a literal as Go quotes it
	}
	var items []jen.Code
	for i, item := range v.Items {
		switch {
		case t.Kind == ir.KindStruct:
			items = append(items, keyed(t.Fields[i].Name, t.Fields[i].Type, item)...)
		case t.IsSet:
			items = append(items, valueOf(t.Key, v.Keys[i]))
		case t.Kind == ir.KindMap:
			items = append(items, valueOf(t.Key, v.Keys[i]).Op(":").Add(valueOf(t.Elem, item)))
		default:
			items = append(items, valueOf(t.Elem, item))
		}
	}
	switch {
	case t.IsSet && items != nil:
		return jen.Qual(actionsPath, "SetOf").Types(typeOf(t.Key)).Call(items...)
	case t.Kind == ir.KindSeq && items != nil:
		return jen.Qual(actionsPath, "SeqOf").Types(typeOf(t.Elem)).Call(items...)
	case t.Kind == ir.KindArray && !holdsMap(t) && v.Equal(ir.Zero(t)):
		items = nil
	}
	return typeOf(t).Values(items...)
}

// keyed writes a struct's field, unless it may be left out.
func keyed(name string, t *ir.Type, v ir.Value) []jen.Code {
	if v.Equal(ir.Zero(t)) && !holdsMap(t) {
		return nil
	}
	return []jen.Code{jen.Id(name).Op(":").Add(valueOf(t, v))}
}
