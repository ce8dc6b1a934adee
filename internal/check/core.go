package check

import (
	"maps"
	"slices"

	"github.com/movercheck/movercheck/internal/engine"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
)

// In a wide model a local obligation is decided on its core: the fields that it
// reads, the invariants that mention those, their other fields, and so on. It
// then costs what it touches, not what the model holds.
//
// The core has the same runs and assumes less, so if it holds the obligation
// does. If it does not, the obligation is decided again in full. A run that is
// wanted, to show that the proof is not vacuous, is looked for in the core only:
// no invariant ties the other fields to it, and an obligation of its own shows
// that some state meets them all.

// How many fields and invariants a core has to leave out to be worth a second try.
const (
	leastSpared = 16
	// Where invariants tie most fields together, the core is only those that mention
	// a field that it reads. That may well be too few, so it has to spare more.
	leastSparedOfGroup = 128
)

// focus replaces each local obligation by its core, where that is much smaller.
func (p *plan) focus(options Options) {
	if options.Engine != engine.Name {
		return
	}
	var known []*links
	for _, t := range p.tasks {
		if t.Local == nil || len(t.parts) > 0 || len(t.Local.Fields)+len(t.Local.Premises) < leastSpared {
			continue
		}
		i := slices.IndexFunc(known, func(l *links) bool {
			return slices.Equal(l.fields, t.Local.Fields) && slices.Equal(l.premises, t.Local.Premises)
		})
		if i < 0 {
			i, known = len(known), append(known, newLinks(t.Local))
		}
		if core := known[i].core(t.Local, t.Wanted); core != nil {
			t.Local, t.full = core, t.Local
		}
	}
}

// confirmInFull decides a task again unless its core has settled it.
func (p *pool) confirmInFull(t *task) error {
	if t.full == nil || t.Wanted || t.entry.Verdict == obligation.Holds || p.ctx.Err() != nil && t.witness == nil {
		return nil
	}
	t.Local, t.full = t.full, nil
	t.entry.Verdict, t.entry.Message, t.entry.Hint, t.entry.Counterexample = "", "", "", nil
	return p.decideOne(t)
}

// links groups the fields that invariants tie together.
type links struct {
	fields   []*ir.Var
	premises []*ir.Func
	groups   map[*ir.Var]*group
	constant []int // the premises that read no field

	places    map[*ir.Var]int   // among the fields
	mentions  map[*ir.Var][]int // the premises that read a field
	mentioned [][]int           // the fields that each premise reads
}

// group has indexes into the fields and the premises.
type group struct{ fields, premises []int }

func (g *group) size() int { return len(g.fields) + len(g.premises) }

func newLinks(local *obligation.Local) *links {
	l := &links{fields: local.Fields, premises: local.Premises, groups: map[*ir.Var]*group{}, places: map[*ir.Var]int{}, mentions: map[*ir.Var][]int{}}
	l.mentioned = make([][]int, len(l.premises))
	for i, field := range l.fields {
		l.groups[field], l.places[field] = &group{fields: []int{i}}, i
	}
	for i, premise := range l.premises {
		read := fieldsRead(premise.Body)
		for field := range read {
			l.mentions[field], l.mentioned[i] = append(l.mentions[field], i), append(l.mentioned[i], l.places[field])
		}
		tied := l.groupsOf(read)
		if len(tied) == 0 {
			l.constant = append(l.constant, i)
			continue
		}
		largest := slices.MaxFunc(tied, func(a, b *group) int { return len(a.fields) - len(b.fields) })
		for _, g := range slices.DeleteFunc(tied, func(g *group) bool { return g == largest }) {
			largest.fields, largest.premises = append(largest.fields, g.fields...), append(largest.premises, g.premises...)
			for _, field := range g.fields {
				l.groups[l.fields[field]] = largest
			}
		}
		largest.premises = append(largest.premises, i)
	}
	return l
}

func (l *links) groupsOf(fields ir.VarSet) []*group {
	groups := map[*group]bool{}
	for field := range fields {
		groups[l.groups[field]] = true
	}
	return slices.Collect(maps.Keys(groups))
}

// core is nil if it would spare too little.
func (l *links) core(local *obligation.Local, wanted bool) *obligation.Local {
	read, all := fieldsRead(local.Body), len(l.fields)+len(l.premises)
	if wanted && len(read) == 0 {
		return nil // this is the one that asks about all the invariants
	}
	groups, size := l.groupsOf(read), 0
	for _, g := range groups {
		size += g.size()
	}
	if all-size >= max(leastSpared, size) {
		return l.restrict(local, read, groups)
	}
	// The engine needs all invariants to keep a loop to legal states.
	if wanted || ir.Has[*ir.Loop](local.Body) {
		return nil
	}
	if near := l.near(read); all-near.size() >= max(leastSparedOfGroup, near.size()) {
		return l.restrict(local, read, []*group{near})
	}
	return nil
}

// near is the invariants that mention some fields, with all that they mention.
func (l *links) near(read ir.VarSet) *group {
	near := &group{}
	for field := range read {
		near.fields = append(near.fields, l.places[field])
		for _, premise := range l.mentions[field] {
			near.fields, near.premises = append(near.fields, l.mentioned[premise]...), append(near.premises, premise)
		}
	}
	return &group{distinct(near.fields), distinct(near.premises)}
}

func (l *links) restrict(local *obligation.Local, read ir.VarSet, groups []*group) *obligation.Local {
	kept := group{premises: slices.Clone(l.constant)}
	for _, g := range groups {
		kept.fields, kept.premises = append(kept.fields, g.fields...), append(kept.premises, g.premises...)
	}
	return &obligation.Local{
		World:    obligation.World{Scope: local.Scope, Fields: pickInOrder(l.fields, kept.fields)},
		Premises: pickInOrder(l.premises, kept.premises), Likely: local.Likely, Body: withoutUnreadStores(local.Body, read),
	}
}

func distinct(indexes []int) []int { return slices.Compact(slices.Sorted(slices.Values(indexes))) }

func pickInOrder[T any](items []T, indexes []int) (picked []T) {
	for _, i := range distinct(indexes) {
		picked = append(picked, items[i])
	}
	return picked
}

// fieldsRead adds to ir.Reads what a statement names beside its operands, and what the facts that it learns read.
func fieldsRead(body []ir.Stmt) ir.VarSet {
	named := slices.Clip(body)
	name := func(values ...ir.Expr) { named = append(named, &ir.Note{Args: values}) }
	ir.Walk(body, func(s ir.Stmt) {
		switch s := s.(type) {
		case *ir.Learn:
			name(ir.ReadAll(slices.Collect(maps.Keys(fieldsRead(s.Claim.Body))))...)
		case *ir.Exists:
			name(ir.ReadAll(s.Compares)...)
		case *ir.Each:
			if s.KeysOf != nil {
				name(s.KeysOf)
			}
		case *ir.Loop:
			if s.Progress != nil {
				name(s.Progress.Required)
			}
		}
	})
	return ir.Reads(named).State()
}

func withoutUnreadStores(body []ir.Stmt, read ir.VarSet) []ir.Stmt {
	return ir.Rewrite(body, func(s ir.Stmt) ([]ir.Stmt, bool) {
		assign, ok := s.(*ir.Assign)
		if !ok {
			return nil, false
		}
		var targets, values []ir.Expr
		for i, target := range assign.Targets {
			if root, _ := ir.Root(target); !root.State || read[root] {
				targets, values = append(targets, target), append(values, assign.Values[i])
			}
		}
		if targets == nil {
			return nil, true
		}
		return []ir.Stmt{&ir.Assign{At: assign.At, Targets: targets, Values: values}}, true
	})
}
