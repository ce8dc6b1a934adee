package program

import (
	"cmp"
	"maps"
	"slices"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/ghost"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/prooffile"
)

// builder makes the layers of one proof in one scope.
type builder struct {
	model  *ir.Model
	source *prooffile.Proof
	funcs  map[string]*ir.Func // with fresh ids and sizes spelled out
	names  []string
}

// Build binds a proof to its model. Every error is one in the user's input.
func Build(model *ir.Model, source *prooffile.Proof, scope ir.Scope) (*Proof, error) {
	b := &builder{model: model, source: source, funcs: map[string]*ir.Func{}}
	for _, fn := range model.Funcs {
		b.funcs[fn.Name], b.names = fn, append(b.names, fn.Name)
	}
	if err := cmp.Or(b.checkReplicated(), b.checkNames()); err != nil {
		return nil, err
	}
	written, entries := b.realFuncs()
	used := slices.Concat(written, b.standIns())
	if err := checkScope(model, used, scope); err != nil {
		return nil, err
	}
	base := &Layer{
		World: obligation.World{Scope: scope}, Pos: source.Layers[0].Pos, Entries: entries,
		ids: newIDs(model.Fields, used), callees: map[string]*ir.Func{},
	}
	base.Enums = enums(model, source)
	base.Fields = slices.Concat(model.Fields, base.ids.fields)
	var err error
	if base.needs, err = quorumSizes(written, scope); err != nil {
		return nil, err
	}
	proof := &Proof{Search: source.Search}
	spellOut := b.speller(base, used)
	if proof.Erased, err = b.erased(base, written, spellOut); err != nil {
		return nil, err
	}
	for _, fn := range used {
		b.funcs[fn.Name] = spellOut(fn)
	}
	proof.Real = b.withFuncs(base, written, func(fn *ir.Func) *ir.Func { return b.funcs[fn.Name] }, spellOut)
	if proof.Layers, err = b.layers(proof.Real); err != nil {
		return nil, err
	}
	if source.Replicated != nil {
		if proof.Replicated, err = b.replicated(proof.Last()); err != nil {
			return nil, err
		}
	}
	if proof.Runs, err = b.runs(proof); err != nil {
		return nil, err
	}
	return proof, checkClients(proof)
}

// standIns lists what the proof uses as an abstraction or a specification.
func (b *builder) standIns() []*ir.Func {
	var funcs []*ir.Func
	for _, layer := range b.source.Layers {
		for _, pair := range slices.Concat(layer.Abstract, layer.Refines, layer.Linearizable) {
			funcs = append(funcs, b.funcs[pair.Value.Text])
		}
	}
	return funcs
}

// realFuncs lists the functions that really run, and names the entry points among them.
func (b *builder) realFuncs() (funcs []*ir.Func, entries []string) {
	called, operation := map[string]bool{}, map[string]bool{}
	for _, fn := range b.model.Funcs {
		for _, call := range ir.Find[*ir.Call](fn.Body) {
			called[call.Callee] = true
		}
	}
	for _, pair := range b.source.Layers[len(b.source.Layers)-1].Linearizable {
		operation[pair.Key.Text] = true
	}
	standIns := b.standIns()
	for _, fn := range b.model.Funcs {
		if fn.Role == ir.Spec || slices.Contains(standIns, fn) && !called[fn.Name] && !b.claimedFirst(fn.Name) {
			continue
		}
		funcs = append(funcs, fn)
		if !called[fn.Name] || operation[fn.Name] {
			entries = append(entries, fn.Name)
		}
	}
	return funcs, entries
}

// claimedFirst reports whether the proof treats an action as a real one before
// it uses it to stand for another.
func (b *builder) claimedFirst(name string) bool {
	key := func(pair prooffile.Pair) bool { return pair.Key.Text == name }
	value := func(pair prooffile.Pair) bool { return pair.Value.Text == name }
	for _, layer := range b.source.Layers {
		switch {
		case slices.ContainsFunc(layer.Abstract, key):
			return true
		case slices.ContainsFunc(layer.Abstract, value):
			return false
		case slices.ContainsFunc(slices.Concat(layer.Movers, layer.Linearizable), key):
			return true
		case slices.ContainsFunc(layer.Refines, value):
			return false
		}
	}
	return false
}

// speller returns the rewrite that spells out what fresh ids and sizes mean.
func (b *builder) speller(base *Layer, used []*ir.Func) func(*ir.Func) *ir.Func {
	if b.model.Init != nil {
		used = append(slices.Clip(used), b.model.Init)
	}
	escaping := escapingTypes(used, base.Scope)
	return func(fn *ir.Func) *ir.Func {
		spelled := *fn
		spelled.Body = base.ids.spellOut(guardSizes(fn, escaping))
		return &spelled
	}
}

func (b *builder) erased(base *Layer, written []*ir.Func, spellOut func(*ir.Func) *ir.Func) (*Layer, error) {
	var entries []*ir.Func
	for _, name := range base.Entries {
		entries = append(entries, b.funcs[name])
	}
	all := written
	if b.model.Init != nil {
		all = append(slices.Clip(all), b.model.Init)
	}
	flow, err := ghost.Check(all, entries)
	if err != nil {
		return nil, err
	}
	erase := func(fn *ir.Func) *ir.Func { return spellOut(flow.Erase(fn)) }
	return b.withFuncs(base, written, erase, erase), nil
}

func (b *builder) withFuncs(base *Layer, funcs []*ir.Func, version, initVersion func(*ir.Func) *ir.Func) *Layer {
	layer := *base
	layer.callees = map[string]*ir.Func{}
	for _, fn := range funcs {
		layer.callees[fn.Name] = version(fn)
	}
	layer.Init = &ir.Func{Name: "init", Role: ir.Init, Pos: base.Pos}
	if b.model.Init != nil {
		layer.Init = initVersion(b.model.Init)
		layer.Init.Body = slices.Concat([]ir.Stmt{ir.Group(layer.Init.Body...)}, layer.Issue(ir.ReadAll(b.model.Fields)))
	}
	b.collect(&layer)
	return &layer
}

// collect lists the actions and procedures that the entry points reach, in source order.
func (b *builder) collect(l *Layer) {
	reached := map[string]*ir.Func{}
	var visit func(name string)
	visit = func(name string) {
		if fn := l.callees[name]; reached[fn.Name] == nil {
			reached[fn.Name] = fn
			for _, call := range ir.Find[*ir.Call](fn.Body) {
				visit(call.Callee)
			}
		}
	}
	for _, name := range l.Entries {
		visit(name)
	}
	// Two names may lead to one action. They must lead to one version of it.
	for name, fn := range l.callees {
		if same := reached[fn.Name]; same != nil {
			l.callees[name] = same
		}
	}
	l.Actions, l.Procedures = nil, nil
	for _, name := range b.names {
		switch fn := reached[name]; {
		case fn == nil:
		case fn.Role == ir.Procedure:
			l.Procedures = append(l.Procedures, fn)
		default:
			l.Actions = append(l.Actions, fn)
		}
	}
}

func (b *builder) layers(written *Layer) ([]*Layer, error) {
	sources := b.source.Layers
	hasContract := func(fn *ir.Func) bool { return len(Claims(fn)) > 0 }
	if len(sources[0].Abstract) > 0 && slices.ContainsFunc(written.Actions, hasContract) {
		// The contracts of the real actions need a layer in which those still run.
		first := prooffile.Layer{Name: "contracts", Pos: sources[0].Pos, Invariants: sources[0].Invariants}
		sources = slices.Concat([]prooffile.Layer{first}, sources)
	}
	givenUp := b.givenUp(written)
	var layers []*Layer
	var previous *Layer
	for _, source := range sources {
		layer := *written
		layer.callees = maps.Clone(written.callees)
		layer.givenUp = givenUp
		if layer.Previous = previous; previous != nil {
			previous.Next, layer.callees = &layer, b.leftBy(previous)
		}
		b.collect(&layer)
		if err := b.claim(&layer, source); err != nil {
			return nil, err
		}
		layers, previous = append(layers, &layer), &layer
	}
	return layers, nil
}

// leftBy is the program after a layer: specifications in place of refined procedures, and no old contracts.
func (b *builder) leftBy(l *Layer) map[string]*ir.Func {
	next := map[string]*ir.Func{}
	for _, fn := range slices.Concat(l.Actions, l.Procedures) {
		next[fn.Name] = withoutContract(fn, fn.Role == ir.Procedure && slices.Contains(l.EntryPoints(), fn) && !l.isCalled(fn))
	}
	for _, r := range l.Refinements {
		if next[r.To.Name] == nil {
			next[r.To.Name] = r.To
		}
		next[r.From.Name] = next[r.To.Name]
	}
	callees := map[string]*ir.Func{}
	for name, fn := range l.callees {
		if next[fn.Name] != nil {
			callees[name] = next[fn.Name]
		}
	}
	return callees
}

func (l *Layer) isCalled(fn *ir.Func) bool {
	return slices.ContainsFunc(l.Procedures, func(p *ir.Func) bool {
		return slices.ContainsFunc(ir.Find[*ir.Call](p.Body), func(c *ir.Call) bool { return l.Callee(c.Callee) == fn })
	})
}

// withoutContract drops a contract. What an entry point requires of its
// arguments alone is an assumption of the whole proof, so it stays.
func withoutContract(fn *ir.Func, entry bool) *ir.Func {
	bare := *fn
	bare.Requires = slices.DeleteFunc(slices.Clone(fn.Requires), func(claim *ir.Func) bool {
		return !entry || len(ir.Touches(claim.Body)) > 0
	})
	bare.Body = ir.Rewrite(fn.Body, func(s ir.Stmt) ([]ir.Stmt, bool) {
		_, isEnsures := s.(*ir.Ensures)
		return nil, isEnsures
	})
	return &bare
}

func (b *builder) checkNames() error {
	for _, layer := range b.source.Layers {
		for _, pair := range slices.Concat(layer.Abstract, layer.Refines, layer.Linearizable) {
			for _, name := range []prooffile.Name{pair.Key, pair.Value} {
				if b.funcs[name.Text] == nil {
					return diag.Errorf(name.Pos, "the model has no action or procedure %s; %s", name.Text, diag.Suggest(name.Text, b.names))
				}
			}
			if b.funcs[pair.Value.Text].Role == ir.Procedure {
				return diag.Errorf(pair.Value.Pos, "%s is a procedure, and only an action can stand for %s; mark it //mover:spec",
					pair.Value.Text, pair.Key.Text)
			}
		}
	}
	return nil
}
