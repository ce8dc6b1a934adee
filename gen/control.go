package gen

import (
	"cmp"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/movercheck/movercheck/internal/ir"
)

// target is a Go statement that break can leave.
type target struct {
	exit, lap *ir.Label // the blocks that end where it does, and where one of its laps does
	label     string    // set once a jump needs it
}

func (b *body) control(s ir.Stmt) []jen.Code {
	switch s := s.(type) {
	case *ir.Break:
		return one(b.jump(s.Label))
	case *ir.Block:
		last := len(s.Body) - 1
		if isLoop(s.Body[last]) && !jumpsTo(s.Body[:last], s.Label) {
			return append(b.inlineFirst(last, s.Body), b.loop(s.Body[last], s.Label))
		}
		t := &target{exit: s.Label}
		return one(t.labelled(jen.Switch().Block(jen.Default().Block(b.within(t, s.Body, nil)...))))
	}
	return one(b.loop(s, nil))
}

func isLoop(s ir.Stmt) bool {
	_, endless := s.(*ir.Loop)
	_, ranges := s.(*ir.Each)
	return endless || ranges
}

func (t *target) labelled(code jen.Code) jen.Code {
	if t.label == "" {
		return code
	}
	return jen.Id(t.label).Op(":").Line().Add(code)
}

func (b *body) within(t *target, list []ir.Stmt, open func()) []jen.Code {
	b.targets = append(b.targets, t)
	defer func() { b.targets = b.targets[:len(b.targets)-1] }()
	return b.nested(list, open)
}

func (b *body) jump(label *ir.Label) jen.Code {
	i := slices.IndexFunc(b.targets, func(t *target) bool { return t.exit == label || t.lap == label })
	t, code := b.targets[i], jen.Break()
	if t.lap == label {
		code = jen.Continue()
	}
	if i == len(b.targets)-1 {
		return code
	}
	if t.label == "" {
		t.label = b.labels.take(lowerFirst(identifier(cmp.Or(label.Name, "outer"))))
	}
	return code.Id(t.label)
}

// laps takes off the block that a lap's continue leaves.
func (t *target) laps(list []ir.Stmt) []ir.Stmt {
	if last := len(list) - 1; last >= 0 {
		if block, ok := list[last].(*ir.Block); ok {
			t.lap = block.Label
			return slices.Concat(list[:last], block.Body)
		}
	}
	return list
}

func (b *body) loop(s ir.Stmt, exit *ir.Label) jen.Code {
	t := &target{exit: exit}
	if each, ok := s.(*ir.Each); ok {
		return b.each(each, t)
	}
	list, cond := s.(*ir.Loop).Body, jen.Null()
	if len(list) > 0 {
		if test, ok := list[0].(*ir.If); ok && len(test.Else) == 0 && len(test.Then) == 1 && breaks(test.Then[0], exit) {
			list, cond = list[1:], b.header(ir.Not(test.Cond))
		}
	}
	return t.labelled(jen.For(cond).Block(b.within(t, t.laps(list), nil)...))
}

func (b *body) each(s *ir.Each, t *target) jen.Code {
	kind, domain := s.Var.Type, b.Scope.Domain(s.Var.Type)
	var over *jen.Statement
	listed := false
	switch {
	case s.KeysOf != nil && s.KeysOf.Type().IsSet:
		over = b.selected(s.KeysOf).Dot("Members").Call()
	case s.KeysOf != nil && s.KeysOf.Type().Kind == ir.KindSeq:
		over = b.selected(s.KeysOf).Dot("Len").Call()
	case s.KeysOf != nil:
		over = b.header(s.KeysOf)
	case s.Counted:
		over = b.typed(&ir.Const{Of: kind, Value: ir.Value{Int: int64(s.Times)}})
	case kind == b.cluster:
		over = b.typ(kind).Call(b.members())
	case kind.Kind == ir.KindInt && domain.List == nil && domain.First == 0 && kind.Wrap(int64(domain.Count)) == int64(domain.Count):
		over = b.typ(kind).Call(jen.Lit(domain.Count))
	default:
		var values []jen.Code
		for i := range domain.Count {
			values = append(values, b.constant(kind, domain.At(i)))
		}
		over, listed = jen.Index().Add(b.typ(kind)).Values(values...), true
	}
	clause, used := jen.Null(), b.usedBy(s.Body)[s.Var]
	code := b.within(t, t.laps(s.Body), func() {
		if used && listed {
			clause = jen.List(jen.Id("_"), b.declare(s.Var)).Op(":=")
		} else if used {
			clause = b.declare(s.Var).Op(":=")
		}
	})
	return t.labelled(jen.For(clause.Range().Add(over)).Block(code...))
}

// branch writes an if, or a switch for a long chain of them.
func (b *body) branch(s *ir.If) *jen.Statement {
	chain := []*ir.If{s}
	for len(s.Else) == 1 {
		next, chains := s.Else[0].(*ir.If)
		if !chains {
			break
		}
		chain, s = append(chain, next), next
	}
	if len(chain)+min(len(s.Else), 1) > 2 {
		return b.cases(chain, s.Else)
	}
	code := jen.Null()
	for i, link := range chain {
		if i > 0 {
			code.Else()
		}
		code.If(b.header(link.Cond)).Block(b.nested(link.Then, nil)...)
	}
	if len(s.Else) > 0 {
		code.Else().Block(b.nested(s.Else, nil)...)
	}
	return code
}

// cases makes each case a target, so that a jump out of it takes a label.
func (b *body) cases(chain []*ir.If, otherwise []ir.Stmt) *jen.Statement {
	var cases []jen.Code
	for _, link := range chain {
		test := b.expr(link.Cond)
		if link.Cond.Type() != ir.Bool {
			test = jen.Bool().Call(test)
		}
		cases = append(cases, jen.Case(test).Block(b.within(&target{}, link.Then, nil)...))
	}
	if len(otherwise) > 0 {
		cases = append(cases, jen.Default().Block(b.within(&target{}, otherwise, nil)...))
	}
	return jen.Switch().Block(cases...)
}
