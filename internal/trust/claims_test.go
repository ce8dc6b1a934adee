package trust

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
	"github.com/movercheck/movercheck/internal/prooffile"
	"github.com/movercheck/movercheck/movers"
	"github.com/movercheck/movercheck/refine"
)

// family is how many programs share a library.
const family = 5

// generator makes random proofs. A seed gives the same one whatever came before it.
type generator struct {
	dir     string // a module with the base model
	off     rule   // one that the claims need not meet
	library *library
	number  uint64 // of the library
}

// sample is a random proof.
type sample struct {
	*prooffile.Proof
	size  int
	model *ir.Model
	proof *program.Proof
}

func (g *generator) sample(seed uint64) (*sample, error) {
	if g.library == nil || g.number != seed/family {
		g.number = seed / family
		d := newDice(g.number, 1)
		for tries := 1; !g.settle(newLibrary(d)); tries++ {
			if tries == 100 {
				return nil, errors.New("no library is accepted, so the base model cannot be loaded")
			}
		}
	}
	d := newDice(seed, 2)
	s := g.compose(d)
	if err := s.load(); err != nil {
		return s, err
	}
	if len(s.Layers) > 1 && len(s.Layers[len(s.Layers)-2].Refines) > 0 {
		last := len(s.Layers) - 1
		s.Layers[last].Movers = moverClaims(g.strongest(s))
		return s, s.build()
	}
	return s, nil
}

func (g *generator) draft(l *library, source string) *sample {
	s := &sample{size: l.size, Proof: &prooffile.Proof{Model: name("."), ModelDir: g.dir, Replace: []prooffile.Name{name(source)}}}
	s.Scope = scopes[l.size]
	return s
}

var scopes = map[int][]prooffile.ScopeEntry{2: scopeOf("N=2", "Thread=2", "Replica=2"), 3: scopeOf("N=3", "Thread=2", "Replica=2")}

func scopeOf(flags ...string) (entries []prooffile.ScopeEntry) {
	for _, flag := range flags {
		entry, err := prooffile.ParseScopeFlag(flag)
		if err != nil {
			panic(err)
		}
		entries = append(entries, entry)
	}
	return entries
}

func (s *sample) load() (err error) {
	if s.model, err = load(s.Proof); err != nil {
		return err
	}
	return s.build()
}

func (s *sample) build() error {
	proofs, err := build(s.model, s.Proof)
	if err == nil {
		s.proof = proofs[0]
	}
	return err
}

func name(text string) prooffile.Name { return prooffile.Name{Text: text} }

func names(texts ...string) (all []prooffile.Name) {
	for _, text := range texts {
		all = append(all, name(text))
	}
	return all
}

func pair(key, value string) prooffile.Pair {
	return prooffile.Pair{Key: name(key), Value: name(value)}
}

func abstractions(actions []*action) (pairs []prooffile.Pair) {
	for _, a := range actions {
		if a.loose != nil {
			pairs = append(pairs, pair(a.name, "Loose"+a.name))
		}
	}
	return pairs
}

// settle drops the claims about a library that the rules object to, and makes it the generator's.
func (g *generator) settle(l *library) bool {
	s := g.draft(l, l.source(l.actions))
	s.Layers = []prooffile.Layer{{Invariants: names(l.invariants...), Abstract: abstractions(l.actions)}}
	if s.load() != nil {
		return false
	}
	named := func(subject string) *action {
		return l.actions[slices.IndexFunc(l.actions, func(a *action) bool { return strings.HasSuffix(subject, a.name) })]
	}
	// Dropping an invariant may break whatever leaned on it.
	for dropped := true; dropped; {
		dropped = false
		for _, layer := range s.proof.Layers {
			for _, o := range g.off.without(refine.Obligations(s.proof, layer)) {
				switch {
				case o.Rule == "invariant" && slices.Contains(l.invariants, o.Subjects[0]) && fails(o):
					l.invariants, dropped = slices.DeleteFunc(l.invariants, func(claim string) bool { return claim == o.Subjects[0] }), true
				case o.Rule == "contract" && named(o.Subjects[0]).ensures != "" && fails(o):
					named(o.Subjects[0]).ensures = ""
				case o.Rule == "abstraction" && named(o.Subjects[0]).loose != nil && fails(o):
					named(o.Subjects[0]).loose, dropped = nil, true
				}
			}
		}
		if s.Layers[0] = (prooffile.Layer{Invariants: names(l.invariants...), Abstract: abstractions(l.actions)}); dropped && s.build() != nil {
			return false
		}
	}
	for _, claim := range g.strongest(s) {
		named(claim.name).left, named(claim.name).right = claim.left, claim.right
	}
	g.library = l
	return true
}

func fails(o obligation.Obligation) bool { return new(judge).decide(&o) != nil }

// strongest finds the mover types of the actions in a sample's last layer.
func (g *generator) strongest(s *sample) []*action {
	var actions []*action
	byName := map[string]*action{}
	l := s.proof.Last()
	for _, fn := range l.Actions {
		byName[fn.Name], l.Movers[fn.Name] = &action{name: fn.Name, left: true, right: true}, program.Both
		actions = append(actions, byName[fn.Name])
	}
	for _, o := range g.off.without(movers.Obligations(l)) {
		switch first := byName[o.Subjects[0]]; o.Rule {
		case "commutativity", "gate-preservation":
			if second := byName[o.Subjects[1]]; (first.right || second.left) && fails(o) {
				first.right, second.left = false, false
			}
		case "failure-preservation", "nonblocking":
			first.left = first.left && !fails(o)
		}
	}
	return actions
}

func moverClaims(actions []*action) (pairs []prooffile.Pair) {
	for _, a := range actions {
		if kind := map[[2]bool]string{{true, false}: "left", {false, true}: "right", {true, true}: "both"}[[2]bool{a.left, a.right}]; kind != "" {
			pairs = append(pairs, pair(a.name, kind))
		}
	}
	return pairs
}

// compose writes procedures over the library, and claims about them.
func (g *generator) compose(d dice) *sample {
	l := g.library
	goal := d.pick("gates", "gates", "refines", "refines", "refines", "linearizable", "refines linearizable", "refines always", "refines refines", "refines gates")
	first, second, _ := strings.Cut(goal, " ")
	hidden := ""
	if first == "refines" && d.chance(25) {
		if hidden = d.pick("s.Y", "s.Seen", "s.Mem", "s.Slot"); l.locked {
			hidden = "s.Locked"
		}
	}
	var procedures []*procedure
	for i := range 1 + d.IntN(2) {
		p := &procedure{dice: d, name: fmt.Sprint("P", i), hidden: hidden, refined: first == "refines"}
		// An entry point's specification has its gate assumed throughout the call, which the unreduced search for linearizability cannot do.
		p.gated = p.refined && second != "linearizable" && d.chance(60)
		p.write(l)
		procedures = append(procedures, p)
	}
	entries := procedures
	if second == "refines" || second == "gates" || d.chance(5) {
		outer := &procedure{dice: d, name: "Q", hidden: hidden}
		for range 1 + d.IntN(2) {
			if outer.callInner(procedures[0]); d.chance(30) {
				outer.write(l)
			} else {
				outer.wait()
			}
		}
		entries = append(slices.Clone(procedures[1:]), outer)
	}
	all := procedures
	if outer := entries[len(entries)-1]; outer.inner != nil {
		all = append(slices.Clip(all), outer)
	}
	// An action that nothing calls is the environment.
	actions := slices.DeleteFunc(slices.Clone(l.actions), func(a *action) bool {
		called := slices.ContainsFunc(all, func(p *procedure) bool { return slices.Contains(p.calls, a) })
		return !called && (hidden != "" && a.uses(hidden) || d.chance(55))
	})
	source := l.source(actions)
	for _, p := range all {
		source += p.source(goal != "gates")
	}
	s := g.draft(l, source)
	s.Layers = layers(d, l, actions, hidden)
	claim := func(layer *prooffile.Layer, goal string, refined []*procedure) {
		switch goal {
		case "refines":
			layer.Refines = specifications(refined)
		case "linearizable":
			layer.Linearizable = specifications(entries)
		case "always":
			for i := range l.predicates {
				layer.Always = names(fmt.Sprint("Inv", i))
			}
		}
	}
	if claim(&s.Layers[len(s.Layers)-1], first, procedures); second != "" {
		s.Layers = append(s.Layers, prooffile.Layer{})
		if d.chance(50) && hidden == "" {
			s.Layers[len(s.Layers)-1].Invariants = names(l.invariants...)
		}
		claim(&s.Layers[len(s.Layers)-1], second, all[len(all)-1:])
	}
	s.Search = prooffile.Search{GiveUp: true, Clients: []prooffile.Client{{Calls: make([][]prooffile.Name, 1)}, {Calls: make([][]prooffile.Name, 1)}}}
	if d.chance(15) {
		s.Search.Clients[0].Calls = make([][]prooffile.Name, 2)
	}
	return s
}

// layers claims what is known of the actions, and now and then more.
func layers(d dice, l *library, actions []*action, hidden string) []prooffile.Layer {
	layer := prooffile.Layer{Invariants: names(l.invariants...), Abstract: abstractions(actions), Movers: moverClaims(actions)}
	if a := actions[d.IntN(len(actions))]; d.chance(5) && !a.left && !a.right {
		layer.Movers = append(layer.Movers, pair(a.name, d.pick("left", "right")))
	}
	if hidden != "" {
		if layer.Hide = names(hidden[len("s."):]); hidden == "s.Locked" {
			layer.Hide = append(layer.Hide, name("Owner"))
		}
	}
	if layer.Abstract != nil && d.chance(30) {
		return []prooffile.Layer{{Invariants: layer.Invariants}, layer}
	}
	return []prooffile.Layer{layer}
}

func specifications(procedures []*procedure) (pairs []prooffile.Pair) {
	for _, p := range procedures {
		pairs = append(pairs, pair(p.name, "Spec"+p.name))
	}
	return pairs
}

// String is the sample as a proof file.
func (s *sample) String() string {
	text := fmt.Sprintf("version: 1\nmodel: .\nscope: {\"N\": %d, Thread: 2, Replica: 2}\nsearch: {calls: [%d, 1]}\nlayers:\n", s.size, len(s.Search.Clients[0].Calls))
	for i, layer := range s.Layers {
		text += fmt.Sprintf("  - name: layer%d\n", i+1)
		list := func(key, brackets string, items []string) {
			if len(items) > 0 {
				text += fmt.Sprintf("    %s: %c%s%c\n", key, brackets[0], strings.Join(items, ", "), brackets[1])
			}
		}
		for i, claims := range [][]prooffile.Name{layer.Invariants, layer.Hide, layer.Always} {
			var items []string
			for _, claim := range claims {
				items = append(items, `"`+claim.Text+`"`)
			}
			list([]string{"invariants", "hide", "always"}[i], "[]", items)
		}
		for i, claims := range [][]prooffile.Pair{layer.Abstract, layer.Movers, layer.Refines, layer.Linearizable} {
			var items []string
			for _, claim := range claims {
				items = append(items, claim.Key.Text+": "+claim.Value.Text)
			}
			list([]string{"abstract", "movers", "refines", "linearizable"}[i], "{}", items)
		}
	}
	return text + "replace: |\n  " + strings.ReplaceAll(strings.TrimSpace(s.Replace[0].Text), "\n", "\n  ") + "\n"
}
