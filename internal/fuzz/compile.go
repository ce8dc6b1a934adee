package fuzz

import (
	"fmt"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// function is compiled code, with slots of its own.
type function struct {
	start           int
	params, results []*slot
	locals          []*slot
}

type compiler struct {
	*machine
	fn     *function
	slots  map[*ir.Var]*slot
	labels map[*ir.Label]*int
	goals  bool // reaching a goal counts as a test
}

// function compiles fn when it is first needed.
func (m *machine) function(fn *ir.Func) *function {
	if m.functions[fn] == nil {
		m.functions[fn] = m.compile(fn, false)
	}
	return m.functions[fn]
}

func (m *machine) compile(fn *ir.Func, goals bool) *function {
	c := &compiler{machine: m, fn: &function{start: len(m.code)}, slots: map[*ir.Var]*slot{}, labels: map[*ir.Label]*int{}, goals: goals}
	for _, param := range fn.Params {
		c.fn.params = append(c.fn.params, c.slotOf(param))
	}
	for _, result := range fn.Results {
		c.fn.results = append(c.fn.results, c.slotOf(result))
	}
	c.list(ir.Declare(fn.Results, nil))
	c.list(fn.Body)
	c.end(finished)
	return c.fn
}

func (c *compiler) slotOf(v *ir.Var) *slot {
	if v.State {
		return c.fieldOf[v]
	}
	if c.slots[v] == nil {
		c.slots[v] = c.local(newSlot(v.Type))
	}
	return c.slots[v]
}

func (c *compiler) local(s *slot) *slot {
	c.fn.locals = append(c.fn.locals, s)
	return s
}

// next is the instruction after the one that is about to be emitted.
func (c *compiler) next() int { return len(c.code) + 1 }

func (c *compiler) emit(step func() int) { c.code = append(c.code, instr{step: step}) }

func (c *compiler) end(ending int) { c.emit(func() int { return ending }) }

func (c *compiler) jump(to *int) { c.emit(func() int { return *to }) }

// unless goes to an instruction or an ending if cond is false.
func (c *compiler) unless(cond func() int64, to *int) {
	next := c.next()
	c.emit(func() int {
		if cond() == 0 {
			return *to
		}
		return next
	})
}

func (c *compiler) do(effect func()) {
	next := c.next()
	c.emit(func() int {
		effect()
		return next
	})
}

func (c *compiler) list(body []ir.Stmt) {
	for _, s := range body {
		c.stmt(s)
	}
}

func (c *compiler) stmt(s ir.Stmt) {
	m := c.machine
	if c.goals && isGoal(s) {
		c.do(func() { m.tested = true })
	}
	switch s := s.(type) {
	case *ir.Let:
		c.assign([]ir.Expr{ir.Read(s.Var)}, []ir.Expr{s.Value})
	case *ir.Assign:
		c.assign(s.Targets, s.Values)
	case *ir.If:
		c.branch(s)
	case *ir.Block:
		outer, after := c.labels[s.Label], new(int)
		c.labels[s.Label] = after
		c.list(s.Body)
		c.labels[s.Label], *after = outer, len(c.code)
	case *ir.Break:
		c.jump(c.labels[s.Label])
	case *ir.Loop:
		c.loop(s)
	case *ir.Each:
		c.each(s)
	case *ir.Assert:
		c.unless(c.word(s.Cond), new(failed))
	case *ir.Assume:
		c.unless(c.word(s.Cond), new(blocked))
	case *ir.Exists:
		c.exists(s)
	default:
		c.effect(s)
	}
}

// effect compiles the statements that concern whoever drives the machine.
func (c *compiler) effect(s ir.Stmt) {
	m := c.machine
	switch s := s.(type) {
	case *ir.Choose:
		c.code = append(c.code, instr{func() int { return choosing }, s, c.slotOf(s.Var)})
	case *ir.Havoc:
		c.code = append(c.code, instr{func() int { return havocking }, s, c.slotOf(s.Facts)})
	case *ir.Accept:
		c.end(accepted)
	case *ir.Cut:
		c.end(cut)
	case *ir.Pause:
		c.end(paused)
	case *ir.Cover:
		value, t := c.value(s.Value), s.Value.Type()
		c.do(func() { m.covered = append(m.covered, typed{t, *value()}) })
	case *ir.Learn:
		facts, args := c.slotOf(s.Facts), c.values(s.Args)
		c.do(func() { m.learn(facts, call{s.Claim, args()}) })
	case *ir.Post:
		args := c.values(s.Args)
		c.do(func() { m.pending = append(slices.Clip(m.pending), call{s.Task, args()}) })
	case *ir.Note:
		if s.Observed {
			c.observe(s)
		}
	case *ir.Merge, *ir.Ensures:
	default:
		panic(fmt.Sprintf("fuzz: unexpected %T", s))
	}
}

// learn keeps no fact twice, so that a loop which learns nothing new is seen to repeat.
func (m *machine) learn(facts *slot, fact call) {
	if !slices.ContainsFunc(facts.Items, func(index ir.Value) bool { return m.facts[index.Int].equal(fact) }) {
		m.set(facts, ir.Value{Items: append(slices.Clip(facts.Items), ir.Value{Int: int64(len(m.facts))})})
		m.facts = append(m.facts, fact)
	}
}

func (c call) equal(other call) bool { return c.fn == other.fn && compareAll(c.args, other.args) == 0 }

func (c *compiler) observe(note *ir.Note) {
	m, args := c.machine, c.values(note.Args)
	endings := [...]int{obligation.Fine: c.next(), obligation.Bad: failed, obligation.Excused: blocked}
	c.emit(func() int {
		var judgement obligation.Judgement
		m.monitor, judgement = m.monitor.After(m.thread, note, args())
		return endings[judgement]
	})
}

func (c *compiler) branch(s *ir.If) {
	var otherwise, after int
	c.unless(c.word(s.Cond), &otherwise)
	if c.list(s.Then); len(s.Else) > 0 {
		c.jump(&after)
	}
	otherwise = len(c.code)
	c.list(s.Else)
	after = len(c.code)
}

func (c *compiler) assign(targets, values []ir.Expr) {
	m := c.machine
	if len(targets) == 0 {
		return
	}
	if ref, whole := targets[0].(*ir.Ref); whole && len(targets) == 1 {
		c.assignWhole(c.slotOf(ref.Var), values[0])
		return
	}
	stores := make([]store, len(targets))
	for i, target := range targets {
		stores[i] = c.place(target)
		stores[i].compute = c.value(values[i])
	}
	c.do(func() {
		for i := range stores {
			stores[i].read()
		}
		for i := range stores {
			s := &stores[i]
			m.set(s.root, replaced(s.root.Value, s.path, s.value))
		}
	})
}

func (c *compiler) assignWhole(target *slot, e ir.Expr) {
	m, next := c.machine, c.next()
	if target.word {
		word := c.word(e)
		c.emit(func() int {
			m.setWord(target, word())
			return next
		})
		return
	}
	value := c.value(e)
	c.emit(func() int {
		m.set(target, *value())
		return next
	})
}

// store is one target of an assignment, and what was last read for it.
type store struct {
	root    *slot
	path    []selector
	compute func() *ir.Value
	value   ir.Value
}

type selector struct {
	into    *ir.Type
	compute func() *ir.Value
	key     ir.Value
}

func (s *store) read() {
	s.value = *s.compute()
	for i := range s.path {
		s.path[i].key = *s.path[i].compute()
	}
}

func (c *compiler) place(e ir.Expr) store {
	var whole, key ir.Expr
	switch e := e.(type) {
	case *ir.Field:
		whole, key = e.X, ir.Number(e.Index)
	case *ir.Index:
		whole, key = e.X, e.Key
	default:
		root, _ := ir.Root(e)
		return store{root: c.slotOf(root)}
	}
	s := c.place(whole)
	s.path = append(s.path, selector{into: whole.Type(), compute: c.value(key)})
	return s
}

func replaced(whole ir.Value, path []selector, part ir.Value) ir.Value {
	if len(path) == 0 {
		return part
	}
	into, key := path[0].into, path[0].key
	switch {
	case len(path) == 1:
	case into.Kind == ir.KindStruct:
		part = replaced(whole.Items[key.Int], path[1:], part)
	default:
		part = replaced(whole.Get(into, key), path[1:], part)
	}
	return whole.With(into, key, part)
}
