package engine_test

import (
	"math/rand/v2"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// maker makes random programs over a state that is small enough to enumerate.
type maker struct {
	*rand.Rand
	number      *ir.Type
	x, y, table *ir.Var
	set         *ir.Var
	world       obligation.World

	locals []*ir.Var
	inner  bool // inside an Exists
	// extra, if set, makes the statements that only one kind of obligation has.
	extra func() ir.Stmt
}

func newMaker(seed uint64) *maker {
	number := &ir.Type{Kind: ir.KindInt, Name: "N", Bits: 8, Signed: true}
	field := func(name string, t *ir.Type) *ir.Var { return &ir.Var{Name: name, Type: t, State: true} }
	m := &maker{
		Rand: rand.New(rand.NewPCG(seed, 1)), number: number, x: field("X", number), y: field("Y", number),
		table: field("Table", &ir.Type{Kind: ir.KindMap, Name: "table", Key: ir.Bool, Elem: number}), set: field("Set", ir.SetOf(number)),
	}
	m.world = obligation.World{Fields: []*ir.Var{m.x, m.y, m.table, m.set}, Scope: ir.Scope{number: {Count: 2}}}
	return m
}

func oneOf[T any](m *maker, options ...T) T { return options[m.IntN(len(options))] }

func (m *maker) place(depth int) ir.Expr {
	if m.IntN(3) == 0 {
		return ir.Entry(m.table, m.cond(depth-1))
	}
	return ir.Read(oneOf(m, m.x, m.y))
}

func (m *maker) value(depth int) ir.Expr {
	switch n := m.IntN(8); {
	case n == 0:
		return &ir.Const{Of: m.number, Value: ir.Value{Int: m.Int64N(3)}}
	case n < 3 && len(m.locals) > 0:
		return ir.Read(oneOf(m, m.locals...))
	case n == 3 && depth > 0:
		return &ir.Binary{Op: oneOf(m, ir.OpAdd, ir.OpSub, ir.OpMax, ir.OpXor), X: m.value(depth - 1), Y: m.value(depth - 1)}
	default:
		return m.place(depth)
	}
}

func (m *maker) cond(depth int) ir.Expr {
	if depth < 0 {
		return oneOf(m, ir.True, ir.False)
	}
	switch m.IntN(6) {
	case 0:
		return ir.Entry(m.set, m.value(depth-1))
	case 1:
		return ir.Not(m.cond(depth - 1))
	case 2:
		return &ir.Binary{Op: oneOf(m, ir.OpAnd, ir.OpOr), X: m.cond(depth - 1), Y: m.cond(depth - 1)}
	default:
		return &ir.Binary{Op: oneOf(m, ir.OpEq, ir.OpNe, ir.OpLe), X: m.value(depth - 1), Y: m.value(depth - 1)}
	}
}

// likely is true in most states, so that a fair share of programs never fail.
func (m *maker) likely() ir.Expr { return ir.Or(m.cond(1), m.cond(1), m.cond(1)) }

func (m *maker) list(most, depth int) []ir.Stmt {
	outer := m.locals
	defer func() { m.locals = outer }()
	var body []ir.Stmt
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
	switch n := m.IntN(14); {
	case n == 0:
		return []ir.Stmt{&ir.Choose{Var: m.declare()}}
	case n == 1:
		value := m.value(1)
		return []ir.Stmt{&ir.Let{Var: m.declare(), Value: value}}
	case n == 2:
		return []ir.Stmt{&ir.Assume{Cond: m.cond(1)}}
	case n == 3 && !m.inner:
		return []ir.Stmt{&ir.Assert{Cond: m.likely()}}
	case n == 4:
		return []ir.Stmt{ir.Set(ir.Entry(m.set, m.value(1)), m.cond(0))}
	case n == 5:
		return []ir.Stmt{&ir.Assign{Targets: []ir.Expr{m.place(1), m.place(1)}, Values: []ir.Expr{m.value(1), m.value(1)}}}
	case n == 6:
		return []ir.Stmt{&ir.Merge{}}
	case n == 7 && depth > 0:
		return []ir.Stmt{&ir.If{Cond: m.cond(1), Then: m.list(2, depth-1), Else: m.list(2, depth-1)}}
	case n == 8 && depth > 0:
		return m.exists(depth)
	case n == 9 && depth > 0:
		return m.loop()
	case n < 12 && m.extra != nil && !m.inner:
		return []ir.Stmt{m.extra()}
	default:
		return []ir.Stmt{ir.Set(m.place(1), m.value(1))}
	}
}

func (m *maker) exists(depth int) []ir.Stmt {
	found, inner, outer := ir.NewVar("found", ir.Bool), m.inner, m.locals
	near := []ir.Expr{m.value(1), ir.Read(m.set)}
	m.inner = true
	choice := &ir.Choose{Var: m.declare()}
	body := slices.Concat([]ir.Stmt{choice}, m.list(2, depth-1), []ir.Stmt{ir.When(m.cond(1), &ir.Accept{})})
	m.inner, m.locals = inner, outer
	return []ir.Stmt{
		&ir.Exists{Var: found, Body: body, Widen: m.IntN(2) == 0, Near: near},
		ir.When(ir.Read(found), ir.Set(m.place(1), m.value(1))),
	}
}

// loop only copies values, so it either ends or repeats a state.
func (m *maker) loop() []ir.Stmt {
	done, outer := &ir.Label{}, m.locals
	defer func() { m.locals = outer }()
	choice := &ir.Choose{Var: m.declare()}
	lap := []ir.Stmt{choice, ir.When(m.cond(1), &ir.Break{Label: done}), ir.Set(m.place(0), m.value(0))}
	return []ir.Stmt{&ir.Block{Label: done, Body: []ir.Stmt{&ir.Loop{Body: lap}}}}
}

func (m *maker) predicate() *ir.Func {
	outer, ok := m.locals, ir.NewVar("ok", ir.Bool)
	defer func() { m.locals = outer }()
	m.locals = nil
	param := m.declare()
	// The parameter is no key, since the engine also tries keys outside the window.
	m.locals = nil
	holds := ir.Or(m.cond(1), m.cond(1), ir.Eq(ir.Read(param), m.value(0)))
	return &ir.Func{Name: "P", Role: ir.Predicate, Params: []*ir.Var{param}, Results: []*ir.Var{ok}, Body: []ir.Stmt{ir.Set(ir.Read(ok), holds)}}
}
