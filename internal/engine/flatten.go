package engine

import (
	"fmt"

	"github.com/movercheck/movercheck/internal/ir"
)

// instr is one instruction. It reads all that it needs before it writes
// anything, so that the machine can run it again with another choice.
type instr struct {
	op        opcode
	next, alt int // alt: where a false branch goes, or the body of an Exists
	stmt      ir.Stmt
	moves     []move
	args      []*node    // a branch has its condition here
	types     []*ir.Type // opExists: the type of each of args
	slots     []int      // what it defines
	leaves    []leaf     // opChoose
	widen     bool       // opChoose: it stands in an Exists that widens
	live      []int      // set by slice: the slots that matter from here on
}

type opcode int

const (
	opJump opcode = iota
	opMove
	opBranch
	opChoose
	opExists
	opCover
	opLearn
	opHavoc
	opMerge
	opLap
	opPause
	opPost
	opObserve
	opStop // the opcodes from here on end a path
	opCut
	opFail
	opAccept
	opEnd
)

// flattener turns IR into instructions over slots.
type flattener struct {
	layout   *layout
	account  *account
	code     []*instr
	vars     map[*ir.Var][]*node
	assigned ir.VarSet
	breaks   map[*ir.Label][]*instr
	widen    bool
	top      int // the next free slot; locals form a stack
	slots    int // the most that were ever in use
	spent    int
}

// flatten lays a function's parameters out after the state, then its body.
func flatten(l *layout, a *account, params []*ir.Var, body []ir.Stmt) *flattener {
	f := &flattener{
		layout: l, account: a, vars: map[*ir.Var][]*node{}, assigned: ir.Writes(body),
		breaks: map[*ir.Label][]*instr{}, top: l.stateEnd(), slots: l.stateEnd(),
	}
	if l.fieldNodes == nil {
		f.top, l.fieldNodes = firstStateSlot, map[*ir.Var][]*node{}
		for _, field := range l.world.Fields {
			l.fieldNodes[field] = f.newSlots(l.size(field.Type), !field.State)
		}
	}
	for _, v := range params {
		f.vars[v] = f.newSlots(l.size(v.Type), !v.State)
	}
	f.list(body)
	f.emit(&instr{op: opEnd})
	return f
}

// nodeBytes is roughly what one node or table entry costs, compiled.
const nodeBytes = 160

func (f *flattener) spend(nodes int) {
	if f.spent += nodes; f.spent > 1<<12 {
		f.account.reserve(f.spent * nodeBytes)
		f.account.poll(0)
		f.spent = 0
	}
}

func (f *flattener) newSlot(stable bool) *node {
	f.top++
	f.slots = max(f.slots, f.top)
	return load(f.top-1, stable)
}

func (f *flattener) newSlots(n int, stable bool) []*node {
	nodes := make([]*node, n)
	for i := range nodes {
		nodes[i] = f.newSlot(stable)
	}
	f.spend(n)
	return nodes
}

func (f *flattener) emit(in *instr) *instr {
	f.spend(8)
	f.code = append(f.code, in)
	in.next = len(f.code)
	return in
}

func (f *flattener) list(body []ir.Stmt) {
	top := f.top
	for _, s := range body {
		f.stmt(s)
	}
	f.top = top
}

func (f *flattener) stmt(s ir.Stmt) {
	switch s := s.(type) {
	case *ir.Let:
		f.declare(s.Var, f.expr(s.Value))
	case *ir.Assign:
		f.assign(s)
	case *ir.If:
		f.branch(f.scalar(s.Cond), func() { f.list(s.Then) }, func() { f.list(s.Else) })
	case *ir.Block:
		f.block(s)
	case *ir.Break:
		f.breaks[s.Label] = append(f.breaks[s.Label], f.emit(&instr{op: opJump}))
	case *ir.Loop:
		f.loop(s)
	case *ir.Each:
		f.each(s)
	case *ir.Assert:
		f.branch(not(f.scalar(s.Cond)), func() { f.emit(&instr{op: opFail}) }, func() {})
	case *ir.Assume:
		f.branch(not(f.scalar(s.Cond)), func() { f.emit(&instr{op: opStop}) }, func() {})
	case *ir.Choose:
		f.choose(s)
	case *ir.Exists:
		f.exists(s)
	case *ir.Accept:
		f.emit(&instr{op: opAccept})
	case *ir.Cut:
		f.emit(&instr{op: opCut})
	case *ir.Cover:
		f.emit(&instr{op: opCover, stmt: s, args: f.expr(s.Value)})
	case *ir.Learn:
		facts := f.vars[s.Facts][0]
		f.emit(&instr{op: opLearn, stmt: s, args: append([]*node{facts}, f.exprs(s.Args)...), slots: []int{facts.slot}})
	case *ir.Havoc:
		f.emit(&instr{op: opHavoc, args: f.vars[s.Facts]})
	case *ir.Merge:
		f.emit(&instr{op: opMerge})
	case *ir.Pause:
		f.emit(&instr{op: opPause})
	case *ir.Post:
		f.emit(&instr{op: opPost, stmt: s, args: f.exprs(s.Args)})
	case *ir.Note:
		if s.Observed {
			f.emit(&instr{op: opObserve, stmt: s, args: f.exprs(s.Args)})
		}
	default:
		panic(fmt.Sprintf("engine: unexpected %T", s))
	}
}

func (f *flattener) branch(cond *node, then, otherwise func()) {
	switch {
	case !cond.isConstant():
		test := f.emit(&instr{op: opBranch, args: []*node{cond}})
		then()
		skip := f.emit(&instr{op: opJump})
		test.alt = len(f.code)
		otherwise()
		skip.next = len(f.code)
	case cond.value != 0:
		then()
	default:
		otherwise()
	}
}

func (f *flattener) block(s *ir.Block) {
	outer := f.breaks[s.Label]
	f.breaks[s.Label] = nil
	f.list(s.Body)
	for _, jump := range f.breaks[s.Label] {
		jump.next = len(f.code)
	}
	f.breaks[s.Label] = outer
}

func (f *flattener) loop(s *ir.Loop) {
	head := len(f.code)
	lap := f.emit(&instr{op: opLap, stmt: s})
	if s.Progress != nil {
		lap.args = f.expr(s.Progress.Required)
	}
	f.list(s.Body)
	f.emit(&instr{op: opJump}).next = head
}

// each unrolls the loop, so that its variable is a constant in each lap.
func (f *flattener) each(s *ir.Each) {
	scope, count := f.layout.world.Scope, s.Times
	if s.KeysOf != nil {
		scope = f.layout.wide
		f.awaitKeys(s.KeysOf)
	}
	if !s.Counted {
		count = scope.Count(s.Var.Type)
	}
	for i := range count {
		value := ir.Value{Int: int64(i)}
		if !s.Counted {
			value = scope.Nth(s.Var.Type, i)
		}
		f.spend(1)
		f.vars[s.Var] = f.constants(s.Var.Type, value)
		f.list(s.Body)
	}
}

// awaitKeys keeps slicing from dropping a store that would give a loop over the map another lap,
// as it would if the laps that there is room for do nothing. The spill entry stays zero, so no run fails here.
func (f *flattener) awaitKeys(m ir.Expr) {
	leaves := f.expr(m)
	for _, spill := range leaves[len(leaves)-f.layout.size(m.Type().Elem):] {
		f.branch(spill, func() { f.emit(&instr{op: opFail}) }, func() {})
	}
}

func (f *flattener) choose(s *ir.Choose) {
	leaves := f.layout.leaves(s.Var.Type)
	nodes := f.newSlots(len(leaves), !f.assigned[s.Var])
	choice := f.emit(&instr{op: opChoose, stmt: s, leaves: leaves, widen: f.widen})
	for _, n := range nodes {
		choice.slots = append(choice.slots, n.slot)
	}
	f.vars[s.Var] = nodes
	f.clearPadding(s.Var.Type, nodes)
}

// clearPadding zeroes what lies past the end of each sequence, so that equal values have equal leaves.
func (f *flattener) clearPadding(t *ir.Type, nodes []*node) {
	for _, field := range t.Fields {
		n := f.layout.size(field.Type)
		f.clearPadding(field.Type, nodes[:n])
		nodes = nodes[n:]
	}
	if t.Elem == nil || t.Elem.Scalar() && t.Kind != ir.KindSeq {
		return
	}
	width := f.layout.size(t.Elem)
	if t.Kind != ir.KindSeq {
		for ; len(nodes) > 0; nodes = nodes[width:] {
			f.clearPadding(t.Elem, nodes[:width])
		}
		return
	}
	var moves []move
	for i, item := range nodes[1:] {
		moves = append(moves, moveTo(item.slot, pick(less(constant(int64(i/width)), nodes[0]), zero, item)))
	}
	f.emit(&instr{op: opMove, moves: moves})
}

func (f *flattener) exists(s *ir.Exists) {
	found := f.newSlot(!f.assigned[s.Var])
	in := f.emit(&instr{op: opExists, stmt: s, slots: []int{found.slot}})
	in.alt = len(f.code)
	chosen := map[*ir.Type]bool{}
	for _, choice := range ir.Find[*ir.Choose](s.Body) {
		for _, part := range f.layout.leaves(choice.Var.Type) {
			chosen[part.typ] = s.Widen && !f.layout.world.Scope.Domain(part.typ).Exact
		}
	}
	for _, near := range s.Near {
		for i, n := range f.expr(near) {
			part := f.layout.leaves(near.Type())[i]
			if chosen[part.typ] && !part.spill {
				in.args, in.types = append(in.args, n), append(in.types, part.typ)
			}
			for _, key := range part.keys {
				if chosen[key.typ] {
					// A key counts as produced where its entry is set.
					usual := constant(f.layout.domain(key.typ, ir.Window).nth(0))
					in.args = append(in.args, pick(equal(n, zero), constant(f.layout.words.encode(key.value)), usual))
					in.types = append(in.types, key.typ)
				}
			}
		}
	}
	outer := f.widen
	f.widen = s.Widen
	f.list(s.Body)
	f.widen = outer
	f.emit(&instr{op: opStop})
	in.next = len(f.code)
	f.vars[s.Var] = []*node{found}
}
