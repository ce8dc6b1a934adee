package engine

import (
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/sat"
)

// formula is all runs of a local obligation as one circuit. Its inputs are the
// cells of each start state and the choices, over the same values as the walk
// tries, and it follows the same instructions.
type formula struct {
	terms
	layout     *layout
	account    *account
	invariants []*ir.Func
	claims     map[*ir.Func]*program

	sensible sat.Lit   // each input has exactly one value
	matching *attempts // the innermost Exists, if any
	ends     outcomes  // of the obligation's body
	states   []anyState
	missing  outgrown // what the layout lacks room for
}

// beyondCircuits unwinds the making of a formula for a program that has none.
type beyondCircuits string

// flow is the runs that come to an instruction, and what their slots hold.
type flow struct {
	when  sat.Lit
	slots []*term
}

// anyState is the inputs for the cells of one state: that at the start, or after a Havoc.
type anyState struct {
	havoc int // its instruction, or -1
	cells []*term
}

// outcomes tells which runs end in each way that matters.
type outcomes struct{ fails, cuts, accepts sat.Lit }

// newFormula panics with outgrown if a run may store a key that has no cell.
func newFormula(l *layout, a *account, local *obligation.Local, circuit *sat.Circuit) *formula {
	f := &formula{terms: terms{circuit}, layout: l, account: a, invariants: local.Premises, claims: map[*ir.Func]*program{}, sensible: sat.True}
	body := compile(l, a, nil, local.Body, false)
	start := flow{sat.True, slices.Repeat([]*term{fixed(0)}, body.slots)}
	f.havoc(-1, &start, nil)
	ends := f.run(body, 0, start)
	if f.missing != nil {
		panic(f.missing)
	}
	f.ends = outcomes{fails: f.And(f.sensible, ends.fails), cuts: f.And(f.sensible, ends.cuts)}
	return f
}

// run follows all paths from an instruction. Every jump goes forwards, so the
// paths that meet at an instruction have all arrived when its turn comes.
func (f *formula) run(p *program, pc int, start flow) (ends outcomes) {
	waiting := map[int]flow{}
	send := func(to int, runs flow) {
		switch op := p.instrs[to].op; {
		case runs.when == sat.False || op == opStop || op == opEnd:
		case op == opFail:
			ends.fails = f.Or(ends.fails, runs.when)
		case op == opCut:
			ends.cuts = f.Or(ends.cuts, runs.when)
		case op == opAccept:
			ends.accepts = f.Or(ends.accepts, runs.when)
		case to < pc:
			panic(beyondCircuits("it has a loop"))
		default:
			waiting[to] = f.join(waiting[to], runs)
		}
	}
	for send(pc, start); len(waiting) > 0; {
		runs, reached := waiting[pc]
		in := p.instrs[pc]
		delete(waiting, pc)
		switch pc++; {
		case !reached:
		case in.op == opBranch:
			skips := f.is(f.values(in.args, runs)[0], 0)
			send(in.alt, flow{f.And(runs.when, skips), f.copyOf(runs.slots)})
			send(in.next, flow{f.And(runs.when, skips.Not()), runs.slots})
		default:
			f.step(p, in, &runs)
			send(in.next, runs)
		}
	}
	return ends
}

func (f *formula) copyOf(slots []*term) []*term {
	f.Spend(len(slots) / 16)
	return slices.Clone(slots)
}

func (f *formula) join(a, b flow) flow {
	if a.slots == nil {
		return b
	}
	when, isA := f.Join(a.when, b.when)
	for slot := range a.slots {
		if a.slots[slot] != b.slots[slot] {
			f.Spend(1)
			a.slots[slot] = either(isA, a.slots[slot], b.slots[slot])
		}
	}
	return flow{when, a.slots}
}

func (f *formula) values(nodes []*node, runs flow) []*term {
	done := map[*node]*term{}
	return mapNodes(nodes, func(n *node) *term { return f.value(n, runs.slots, done) })
}

func (f *formula) step(p *program, in *instr, runs *flow) {
	switch {
	case in.op == opJump || in.op == opMerge:
	case in.op == opMove:
		f.store(in.moves, runs.slots)
	case in.op == opChoose:
		f.choose(in, runs.slots)
	case in.op == opExists:
		runs.slots[in.slots[0]] = boolean(f.exists(p, in, *runs))
	case in.op == opCover:
		f.cover(in, *runs)
	case in.op == opLearn:
		args := f.values(in.args, *runs)
		fact := knownFact{&learntFact{in.stmt.(*ir.Learn).Claim, args[1:]}, sat.True}
		runs.slots[in.slots[0]] = &term{facts: append(slices.Clip(f.resolve(args[0]).facts), fact)}
	case in.op == opHavoc && f.matching == nil:
		f.havoc(slices.Index(p.instrs, in), runs, f.resolve(f.values(in.args, *runs)[0]).facts)
	default:
		panic(beyondCircuits("it has a loop, or an instruction of a search"))
	}
}

// store reads all that the moves need before it writes anything.
func (f *formula) store(moves []move, slots []*term) {
	done := map[*node]*term{}
	sources, indexes := make([]*term, len(moves)), make([]*term, len(moves))
	for i, mv := range moves {
		sources[i], indexes[i] = f.value(mv.from, slots, done), f.value(mv.index, slots, done)
		for at, spills := range mv.spills {
			if spills && f.is(indexes[i], int64(at)) != sat.False && f.is(sources[i], 0) != sat.True {
				f.makeRoom(mv.keys, slots, done)
			}
		}
	}
	for i, mv := range moves {
		for _, at := range f.optionsOf(indexes[i]) {
			if uint64(at.word) < uint64(len(mv.slots)) && (mv.spills == nil || !mv.spills[at.word]) {
				slot := mv.slots[at.word]
				slots[slot] = either(at.when, sources[i], slots[slot])
			}
		}
	}
}

// makeRoom asks for every value that the keys may have, whether or not a run gets here with it.
func (f *formula) makeRoom(keys []mapKey, slots []*term, done map[*node]*term) {
	before := len(f.missing)
	for _, key := range keys {
		for i, part := range f.layout.leaves(key.typ) {
			for _, o := range f.optionsOf(f.value(key.nodes[i], slots, done)) {
				f.missing = append(f.missing, outside(f.layout.wide, part.typ, f.layout.words.decode(part.typ, o.word))...)
			}
		}
	}
	if len(f.missing) == before {
		panic("engine: a store spills with no key outside the layout")
	}
}

func (f *formula) cover(in *instr, runs flow) {
	leaves := f.layout.leaves(in.stmt.(*ir.Cover).Value.Type())
	for i, t := range f.values(in.args, runs) {
		named := slices.Clone(leaves[i].keys)
		for _, o := range f.optionsOf(t) {
			named = append(named, typedValue{typ: leaves[i].typ, value: f.layout.words.decode(leaves[i].typ, o.word)})
		}
		for _, v := range named {
			if outside(f.layout.covered, v.typ, v.value) != nil {
				f.missing = append(f.missing, typedValue{v.typ, v.value, true})
			}
		}
	}
}

// havoc gives the runs any state that meets the invariants and the facts.
// It assumes an invariant for arguments in the window only, as the walk does.
func (f *formula) havoc(pc int, runs *flow, facts []knownFact) {
	l := f.layout
	for i, part := range l.stateLeaves() {
		if runs.slots[firstStateSlot+i] = fixed(0); !part.outside {
			runs.slots[firstStateSlot+i] = f.anyOf(l.domain(part.typ, ir.Window))
		}
	}
	state, legal := runs.slots[:l.stateEnd()], sat.True
	f.states = append(f.states, anyState{pc, slices.Clone(state[firstStateSlot:])})
	for _, invariant := range f.invariants {
		tuple := paramTuple(invariant)
		for args := range l.world.Scope.Values(tuple) {
			var words []*term
			for _, word := range l.encode(nil, tuple, args) {
				words = append(words, fixed(word))
			}
			legal = f.And(legal, f.holds(invariant, state, words))
		}
	}
	for _, fact := range facts {
		legal = f.And(legal, f.Or(fact.when.Not(), f.holds(fact.claim, state, fact.args)))
	}
	runs.when = f.And(runs.when, legal)
}

func (f *formula) holds(claim *ir.Func, state, args []*term) sat.Lit {
	if f.claims[claim] == nil {
		f.claims[claim] = compileClaim(f.layout, f.account, claim)
	}
	p := f.claims[claim]
	f.Spend(1 + p.slots/16)
	slots := slices.Concat(state, args, slices.Repeat([]*term{fixed(0)}, p.slots-len(state)-len(args)))
	return f.run(p, 0, flow{sat.True, slots}).accepts
}
