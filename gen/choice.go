package gen

import (
	"github.com/dave/jennifer/jen"

	"github.com/movercheck/movercheck/internal/ir"
)

func (b *body) fresh(s *ir.Fresh) []jen.Code {
	if !b.used[s.Var] {
		return nil
	}
	id := b.scopes.take("id")
	return []jen.Code{
		jen.List(jen.Id(id), jen.Err()).Op(":=").Add(b.step()).Dot("FreshID").Call(), b.failOnError(),
		b.declare(s.Var).Op(":=").Add(b.typ(s.Var.Type)).Call(jen.Id(id)),
	}
}

// choice picks among the values that the proof has tried. If the step then has to wait, the runtime tries the others.
func (b *body) choice(s *ir.Choose, t *ir.Type) *jen.Statement {
	now, pick := jen.Qual("time", "Now").Call().Dot("UnixNano").Call(), jen.Qual("math/rand/v2", "IntN")
	if b.fn.Role != ir.Procedure {
		now, pick = b.step().Dot("Now").Call(), b.step().Dot("Choose")
	}
	var items []jen.Code
	switch domain := b.Scope.Domain(t); {
	case s.Clock:
		return b.typ(t).Call(now)
	case t == b.cluster:
		return b.typ(t).Call(pick.Call(b.members()))
	case t.Kind == ir.KindBool:
		return b.typ(t).Call(pick.Call(jen.Lit(2)).Op("==").Lit(1))
	case t.Scalar() && domain.List == nil && domain.First == 0:
		return b.typ(t).Call(pick.Call(jen.Lit(domain.Count)))
	case t.Scalar() && domain.List == nil:
		return b.constant(t, domain.At(0)).Op("+").Add(b.typ(t)).Call(pick.Call(jen.Lit(domain.Count)))
	case t.Scalar():
		for _, value := range domain.List {
			items = append(items, b.constant(t, value))
		}
		return jen.Index().Add(b.typ(t)).Values(items...).Index(pick.Call(jen.Lit(domain.Count)))
	case t.Kind == ir.KindMap || t.Kind == ir.KindSeq:
		refuse(s.Pos, "running code does not choose a whole %s; make it a parameter, or choose member by member", t.Name)
	}
	for range t.Len {
		items = append(items, b.choice(s, t.Elem))
	}
	for _, field := range t.Fields {
		items = append(items, jen.Id(b.fieldName(t, field)).Op(":").Add(b.choice(s, field.Type)))
	}
	return b.typ(t).Values(items...)
}
