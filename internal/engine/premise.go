package engine

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
)

// premises decides whether the cells that a path has read can be part of a
// state that meets the invariants and the facts.
//
// The walk assumes none of them up front, since that would read the whole
// state. It asks only when a path fails or reaches a Havoc.
type premises struct {
	machine    *machine
	invariants []*ir.Func
	programs   map[*ir.Func]*program
	instances  []*constraint // of the invariants; nil until first needed
	active     []*constraint // those that ruled a path out most recently come first
	blamed     []*constraint
	given      bool // the cells that are set meet every constraint
}

// constraint is a predicate with its arguments.
type constraint struct {
	claim *ir.Func
	args  []int64
}

// compileClaim makes a program that accepts where a predicate is true.
func compileClaim(l *layout, a *account, claim *ir.Func) *program {
	body := ir.Rewrite(claim.Body, func(s ir.Stmt) ([]ir.Stmt, bool) {
		assert, ok := s.(*ir.Assert)
		if !ok {
			return nil, false
		}
		return []ir.Stmt{&ir.Assume{Cond: assert.Cond}}, true
	})
	body = slices.Concat(ir.Declare(claim.Results, nil), body, []ir.Stmt{ir.When(ir.Read(claim.Results[0]), &ir.Accept{})})
	return compile(l, a, claim.Params, body, false)
}

// paramTuple is a struct with a field for each parameter.
func paramTuple(fn *ir.Func) *ir.Type {
	tuple := &ir.Type{Kind: ir.KindStruct}
	for _, param := range fn.Params {
		tuple.Fields = append(tuple.Fields, ir.Member{Type: param.Type})
	}
	return tuple
}

func (p *premises) program(claim *ir.Func) *program {
	if p.programs[claim] == nil {
		p.programs[claim] = compileClaim(p.machine.layout, p.machine.account, claim)
		p.machine.fit(p.programs[claim])
	}
	return p.programs[claim]
}

// each runs a constraint down every path.
func (p *premises) each(c *constraint, visit func(ending int) bool) bool {
	m, code := p.machine, p.program(c.claim)
	trail := len(m.trail)
	m.write(slotLaps, cell{})
	for i, word := range c.args {
		m.write(m.layout.stateEnd()+i, cell{value: word})
	}
	m.level++
	stopped := m.explore(code, 0, visit)
	m.level--
	m.rewind(trail, len(m.unknowns))
	return stopped
}

// instantiate lists the instances of the invariants, less those that are plainly true. Their arguments keep to the
// windows even if the layout has grown: nothing shows an invariant beyond, and there it may rule out every state.
func (p *premises) instantiate() {
	const plain = 64
	l := p.machine.layout
	p.instances = []*constraint{}
	for _, invariant := range p.invariants {
		tuple := paramTuple(invariant)
		for args := range l.world.Scope.Values(tuple) {
			c, paths := &constraint{invariant, l.encode(nil, tuple, args)}, 0
			if p.each(c, func(ending int) bool { paths++; return ending != endAccept || paths > plain }) {
				p.machine.account.reserve(entryOverhead + 8*len(c.args) + stackPerConstraint)
				p.instances = append(p.instances, c)
			}
			p.machine.reads = p.machine.reads[:0]
		}
	}
	if len(p.instances) > maxConstraints {
		panic(giveUp("the invariants have too many instances"))
	}
}

// solve recurses once for each constraint.
const (
	stackPerConstraint = 1 << 10
	maxConstraints     = 1 << 18
)

// assume sets the facts. No unknown may have a value yet.
func (p *premises) assume(facts []*constraint) {
	if p.instances == nil {
		p.instantiate()
	}
	p.active = slices.Concat(facts, p.instances)
}

// satisfiable calls found while the unknowns have values that meet every
// constraint, if there are such. If not, it returns the cells to blame.
func (p *premises) satisfiable(found func()) (bool, []int) {
	if p.given {
		found()
		return true, nil
	}
	p.machine.reads, p.blamed = p.machine.reads[:0], p.blamed[:0]
	if p.solve(0, found) {
		return true, nil
	}
	for _, c := range p.blamed {
		at := slices.Index(p.active, c)
		copy(p.active[1:], p.active[:at])
		p.active[0] = c
	}
	return false, p.machine.reads
}

// solve meets the constraints from i on. If it cannot, it leaves on the read
// log the cells whose values made it so. A constraint that set none of those is
// not tried another way.
func (p *premises) solve(i int, found func()) bool {
	if i == len(p.active) {
		found()
		return true
	}
	m := p.machine
	mark, base, solved := len(m.reads), len(m.forks), false
	stopped := p.each(p.active[i], func(ending int) bool {
		if len(m.reads) > mark+1<<12+2*len(m.unknowns) {
			m.reads = m.reads[:mark+len(distinct(m.reads[mark:]))]
		}
		if ending != endAccept {
			return false
		}
		inner := len(m.reads)
		if solved = p.solve(i+1, found); solved {
			return true
		}
		conflict := m.reads[inner:]
		if slices.ContainsFunc(m.forks[base:], func(f fork) bool { return slices.Contains(conflict, f.ref) }) {
			return false
		}
		m.reads = append(m.reads[:mark], conflict...)
		return true
	})
	if !stopped {
		if !slices.Contains(p.blamed, p.active[i]) {
			p.blamed = append(p.blamed, p.active[i])
		}
		conflict := slices.DeleteFunc(m.reads[mark:], func(ref int) bool { return !m.unknowns[ref].set })
		m.reads = m.reads[:mark+len(distinct(conflict))]
	}
	return solved
}

// enumerate calls visit once for each way of meeting the constraints from i on,
// with the cells that those read set. It stops as soon as visit or tick says so.
func (p *premises) enumerate(i int, tick, visit func() (stop bool)) (stopped bool) {
	if i == len(p.active) {
		return visit()
	}
	return p.each(p.active[i], func(ending int) bool {
		p.machine.reads = p.machine.reads[:0]
		return tick() || ending == endAccept && p.enumerate(i+1, tick, visit)
	})
}

// The bounds within which premises count as having few solutions.
const (
	fewSolutions = 1 << 11
	fewPaths     = 1 << 18
)

// hasFewSolutions reports whether the constraints pin the cells that they read down to a few cases.
func (p *premises) hasFewSolutions() bool {
	paths, solutions := 0, 0
	return !p.enumerate(0,
		func() bool { paths++; return paths > fewPaths },
		func() bool { solutions++; return solutions > fewSolutions })
}

func distinct(refs []int) []int {
	slices.Sort(refs)
	return slices.Compact(refs)
}
