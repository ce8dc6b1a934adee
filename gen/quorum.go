package gen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/movercheck/movercheck/internal/ir"
)

// hoistNeed makes the size of a quorum one expression, after whatever statements it takes to compute.
func (g *generator) hoistNeed(s ir.Stmt) (list []ir.Stmt, replaced bool) {
	q, ok := s.(*ir.Quorum)
	if !ok {
		return nil, false
	}
	result := q.Need.Results[0]
	need := ir.Read(result)
	if exit, simple := g.simplify(q.Need, q.Need.Body)[0].(*ir.Note); simple {
		need = exit.Args[0]
	} else {
		list = slices.Concat(ir.Declare(q.Need.Results, nil), q.Need.Body)
	}
	hoisted := *q
	hoisted.Need = &ir.Func{Body: []ir.Stmt{ir.Set(ir.Read(result), need)}}
	return append(list, &hoisted), true
}

// needOf is the size of a quorum that has been through hoistNeed.
func needOf(q *ir.Quorum) ir.Expr { return q.Need.Body[0].(*ir.Assign).Values[0] }

// checkArms tests every arm's arguments before any starts, since an arm cannot return an error. It returns the arm without those tests.
func (b *body) checkArms(q *ir.Quorum) (code []jen.Code, arm ir.Arm) {
	if arm = q.Arm; !ir.Has[*ir.Assert](arm.Before) {
		return nil, arm
	}
	code = b.stmt(&ir.Each{Var: q.Replica, Body: prune(arm.Before)})
	arm.Before = ir.Rewrite(arm.Before, func(s ir.Stmt) ([]ir.Stmt, bool) {
		_, checks := s.(*ir.Assert)
		return nil, checks
	})
	return code, arm
}

func (b *body) quorum(q *ir.Quorum) []jen.Code {
	code, checked := b.checkArms(q)
	need, outer := b.expr(needOf(q)), b.scopes
	b.scopes = newNamespace(outer)
	number := b.scopes.take("replica")
	start := slices.Concat(one(b.declare(q.Replica).Op(":=").Add(b.typ(q.Replica.Type)).Call(jen.Id(number))), b.inline(prepared(checked)))
	arm := jen.Func().Params(jen.Id(number).Int()).Add(runtime("Call")).Types(b.replyType(b.byName[q.Arm.Call.Callee])).
		Block(append(start, jen.Return(b.request(q.Arm.Call)))...)
	b.scopes = outer
	call := runtime("Quorum").Call(jen.Id("ctx"), client(), need, arm)

	lap := prune(slices.Concat(checked.Before, q.Arm.After, q.Body))
	if len(lap) == 0 {
		return append(code, jen.If(jen.List(jen.Id("_"), jen.Err()).Op(":=").Add(call), jen.Err().Op("!=").Nil()).Block(b.fail(jen.Err())))
	}
	replies, used, clause := b.scopes.take("replies"), b.usedBy(lap), jen.Null()
	var bind []jen.Code
	laps := b.within(&target{}, lap, func() {
		reply := b.scopes.take("reply")
		take := func(v *ir.Var, value jen.Code) {
			if used[v] {
				bind, clause = append(bind, b.declare(v).Op(":=").Add(value)), jen.List(jen.Id("_"), jen.Id(reply)).Op(":=")
			}
		}
		take(q.Replica, b.typ(q.Replica.Type).Call(jen.Id(reply).Dot("Replica")))
		results := b.kept(q.Arm.Call)
		for i, result := range results {
			take(result, replyPart(jen.Id(reply).Dot("Value"), results, i))
		}
	})
	return append(code, jen.List(jen.Id(replies), jen.Err()).Op(":=").Add(call), b.failOnError(), jen.For(clause.Range().Id(replies)).Block(append(bind, laps...)...))
}
