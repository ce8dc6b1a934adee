package smt_test

import (
	"math/rand/v2"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// maker makes random obligations. Its numbers have two bits, so that the exhaustive engine can try every one.
type maker struct {
	*rand.Rand
	number, text, set, queue *ir.Type
	x, y, name, table        *ir.Var
	a, b, groups, line       *ir.Var
	fields                   []*ir.Var

	locals []*ir.Var
	inner  bool // inside an Exists or a predicate
	facts  *ir.Var
}

func newMaker(seed uint64) *maker {
	m := &maker{Rand: rand.New(rand.NewPCG(seed, 5)), text: &ir.Type{Kind: ir.KindString, Name: "Text"}, facts: ir.NewVar("facts", ir.Facts)}
	m.number = &ir.Type{Kind: ir.KindInt, Name: "N", Bits: 2, Signed: seed%2 == 0}
	m.set, m.queue = ir.SetOf(m.number), &ir.Type{Kind: ir.KindSeq, Name: "queue", Elem: m.number}
	field := func(name string, t *ir.Type) *ir.Var {
		m.fields = append(m.fields, &ir.Var{Name: name, Type: t, State: true})
		return m.fields[len(m.fields)-1]
	}
	m.x, m.y, m.name = field("X", m.number), field("Y", m.number), field("Name", m.text)
	m.table = field("Table", &ir.Type{Kind: ir.KindMap, Name: "table", Key: m.number, Elem: m.number})
	m.a, m.b, m.line = field("A", m.set), field("B", m.set), field("Line", m.queue)
	m.groups = field("Groups", &ir.Type{Kind: ir.KindMap, Name: "groups", Key: ir.Bool, Elem: m.set})
	return m
}

// world gives the numbers a window of two, or all four values.
func (m *maker) world(whole bool) obligation.World {
	numbers := ir.Domain{Count: 2}
	if whole {
		numbers = ir.Domain{First: min(0, m.number.Wrap(2)), Count: 4}
	}
	texts := ir.Domain{List: []ir.Value{{}, {Str: "b"}}, Count: 2}
	return obligation.World{Fields: m.fields, Scope: ir.Scope{m.number: numbers, m.text: texts, ir.SeqLength: {Count: 2}}}
}

func oneOf[T any](m *maker, options ...T) T { return options[m.IntN(len(options))] }

func binary(op ir.Op, x, y ir.Expr) ir.Expr { return &ir.Binary{Op: op, X: x, Y: y} }

func (m *maker) place(depth int) ir.Expr {
	if m.IntN(4) == 0 && depth >= 0 {
		return ir.Entry(m.table, m.value(depth-1))
	}
	return ir.Read(oneOf(m, m.x, m.y))
}

func (m *maker) value(depth int) ir.Expr {
	switch n := m.IntN(9); {
	case n == 0:
		return &ir.Const{Of: m.number, Value: ir.Value{Int: m.number.Wrap(m.Int64N(4))}}
	case n < 5 && len(m.locals) > 0:
		return ir.Read(oneOf(m, m.locals...))
	case n == 6:
		return ir.Entry(m.line, ir.Number(m.IntN(3)))
	case n == 5 && depth > 0:
		return binary(oneOf(m, ir.OpAdd, ir.OpAdd, ir.OpSub, ir.OpMax, ir.OpXor), m.value(depth-1), m.value(depth-1))
	default:
		return m.place(depth)
	}
}

func (m *maker) setPlace() ir.Expr {
	if m.IntN(5) == 0 {
		return ir.Entry(m.groups, ir.Eq(m.value(-1), m.value(-1)))
	}
	return ir.Read(oneOf(m, m.a, m.a, m.b))
}

func (m *maker) setValue() ir.Expr {
	switch m.IntN(6) {
	case 0:
		return ir.ZeroOf(m.set)
	case 1:
		return binary(oneOf(m, ir.OpUnion, ir.OpMinus), m.setPlace(), m.setPlace())
	default:
		return m.setPlace()
	}
}

func (m *maker) cond(depth int) ir.Expr {
	length := func(x ir.Expr) ir.Expr { return &ir.Unary{Op: ir.OpLen, X: x} }
	switch n := m.IntN(20); {
	case n < 4:
		return &ir.Index{X: m.setValue(), Key: m.value(depth - 1)}
	case n < 6:
		return ir.Not(m.cond(depth - 1))
	case n < 9 && depth > 0:
		return binary(oneOf(m, ir.OpAnd, ir.OpOr), m.cond(depth-1), m.cond(depth-1))
	case n == 9:
		return binary(oneOf(m, ir.OpEq, ir.OpSubset), m.setValue(), m.setValue())
	case n == 10:
		return binary(ir.OpGt, length(oneOf(m, m.setValue(), ir.Read(m.line))), ir.Number(m.IntN(5)/4))
	case n == 11:
		return binary(oneOf(m, ir.OpEq, ir.OpLt), ir.Read(m.name), &ir.Const{Of: m.text, Value: ir.Value{Str: oneOf(m, "", "a", "b", "c")}})
	default:
		return binary(oneOf(m, ir.OpEq, ir.OpNe, ir.OpLe), m.value(depth-1), m.value(depth-1))
	}
}

// scoped keeps the variables that build declares to itself.
func (m *maker) scoped(inner bool, build func() []ir.Stmt) []ir.Stmt {
	defer func(locals []*ir.Var, inner bool) { m.locals, m.inner = locals, inner }(m.locals, m.inner)
	m.inner = m.inner || inner
	return build()
}

func (m *maker) list(most, depth int) (body []ir.Stmt) {
	for range 1 + m.IntN(most) {
		body = append(body, m.stmts(depth)...)
	}
	return body
}

func (m *maker) declare() *ir.Var {
	v := ir.NewVar("v", m.number)
	m.locals = append(slices.Clip(m.locals), v)
	return v
}

func (m *maker) stmts(depth int) []ir.Stmt {
	branch := func() []ir.Stmt { return m.list(2, depth-1) }
	switch n := m.IntN(18); {
	case n == 0:
		return []ir.Stmt{&ir.Choose{Var: m.declare()}}
	case n < 3:
		return []ir.Stmt{&ir.Assume{Cond: m.cond(1)}}
	case n < 5:
		return []ir.Stmt{ir.Set(&ir.Index{X: m.setPlace(), Key: m.value(1)}, m.cond(0))}
	case n == 5:
		return []ir.Stmt{&ir.Assign{Targets: []ir.Expr{m.place(1), m.place(1)}, Values: []ir.Expr{m.value(1), m.value(1)}}}
	case n == 6:
		return []ir.Stmt{ir.Set(m.setPlace(), m.setValue())}
	case n == 7:
		return []ir.Stmt{ir.Set(ir.Read(m.line), oneOf[ir.Expr](m, binary(ir.OpAppend, ir.Read(m.line), m.value(0)), &ir.Unary{Op: ir.OpRest, X: ir.Read(m.line)}))}
	case n < 10 && depth > 0:
		return []ir.Stmt{&ir.If{Cond: m.cond(1), Then: m.scoped(false, branch), Else: m.scoped(false, branch)}}
	case n < 12 && depth > 0:
		return m.exists(depth)
	case n < 14 && depth > 0:
		return m.scoped(false, m.each)
	case n == 14 && depth > 0:
		return m.scoped(false, m.loop)
	case n == 15 && !m.inner:
		return []ir.Stmt{&ir.Learn{Facts: m.facts, Claim: m.predicate(), Args: []ir.Expr{m.value(0)}}, &ir.Havoc{Facts: m.facts}}
	default:
		return []ir.Stmt{ir.Set(m.place(1), m.value(1))}
	}
}

// reacting makes a bool matter.
func (m *maker) reacting(found *ir.Var) ir.Stmt {
	cond := oneOf(m, ir.Read(found), ir.Not(ir.Read(found)))
	return oneOf[ir.Stmt](m, ir.When(cond, ir.Set(m.place(1), m.value(1))), &ir.Assume{Cond: cond})
}

func (m *maker) exists(depth int) []ir.Stmt {
	found, near := ir.NewVar("found", ir.Bool), []ir.Expr{m.value(1), ir.Read(m.a)}
	body := m.scoped(true, func() []ir.Stmt {
		return slices.Concat([]ir.Stmt{&ir.Choose{Var: m.declare()}}, m.list(2, depth-1), []ir.Stmt{ir.When(m.cond(1), &ir.Accept{})})
	})
	return []ir.Stmt{&ir.Exists{Var: found, Body: body, Widen: m.IntN(2) == 0, Near: near}, m.reacting(found)}
}

// each searches, tests or gathers. Some of these depend on the order of the laps, which the engine has to notice.
func (m *maker) each() []ir.Stmt {
	found, done := ir.NewVar("found", ir.Bool), &ir.Label{}
	react, each := m.reacting(found), &ir.Each{Var: m.declare()}
	v, cond := ir.Read(each.Var), m.cond(1)
	each.Body = []ir.Stmt{oneOf[ir.Stmt](m,
		ir.When(cond, ir.Set(ir.Read(found), ir.True), &ir.Break{Label: done}),
		ir.When(cond, ir.Set(ir.Read(m.x), v), &ir.Break{Label: done}),
		ir.Set(ir.Read(found), ir.Or(ir.Read(found), cond)),
		ir.When(cond, ir.Set(ir.Entry(m.b, m.value(0)), oneOf(m, ir.True, ir.False))),
		&ir.Assume{Cond: ir.Or(cond, m.cond(0))},
	)}
	if m.IntN(3) == 0 {
		each.KeysOf = ir.Read(m.a)
		each.Body = []ir.Stmt{ir.When(ir.Entry(m.a, v), oneOf(m, ir.Set(ir.Entry(m.b, v), ir.True), ir.When(cond, ir.Set(ir.Read(found), ir.True))))}
	}
	return []ir.Stmt{&ir.Let{Var: found, Value: ir.False}, &ir.Block{Label: done, Body: []ir.Stmt{each}}, react}
}

// loop counts, so it ends within four laps.
func (m *maker) loop() []ir.Stmt {
	done, from, to := &ir.Label{}, m.value(0), ir.NewVar("to", m.number)
	start := []ir.Stmt{&ir.Let{Var: to, Value: m.value(0)}, &ir.Let{Var: m.declare(), Value: from}}
	i, one := ir.Read(m.locals[len(m.locals)-1]), &ir.Const{Of: m.number, Value: ir.Value{Int: 1}}
	lap := []ir.Stmt{ir.When(ir.Eq(i, ir.Read(to)), &ir.Break{Label: done}), ir.Set(m.place(0), m.value(0)), ir.Set(i, binary(ir.OpAdd, i, one))}
	return append(start, &ir.Block{Label: done, Body: []ir.Stmt{&ir.Loop{Body: lap}}})
}

func (m *maker) predicate() *ir.Func {
	fn := &ir.Func{Name: "P", Role: ir.Predicate, Results: []*ir.Var{ir.NewVar("ok", ir.Bool)}}
	fn.Body = m.scoped(true, func() []ir.Stmt {
		m.locals = nil
		fn.Params = []*ir.Var{m.declare()}
		return []ir.Stmt{ir.Set(ir.Read(fn.Results[0]), ir.Or(m.cond(1), m.cond(1)))}
	})
	return fn
}

// local claims that a run keeps a condition true, which a fair share do.
func (m *maker) local(premises ...*ir.Func) *obligation.Local {
	kept := m.cond(1)
	body := slices.Concat(ir.Declare([]*ir.Var{m.facts}, nil), []ir.Stmt{&ir.Assume{Cond: kept}}, m.list(5, 2), []ir.Stmt{&ir.Assert{Cond: ir.Or(kept, m.cond(1))}})
	return &obligation.Local{World: m.world(false), Premises: premises, Body: body}
}
