package program

import (
	"slices"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/prooffile"
)

var moverTypes = map[string]Mover{"none": NonMover, "right": Right, "left": Left, "both": Both}

// claim resolves the names in one layer of the proof file.
func (b *builder) claim(l *Layer, source prooffile.Layer) error {
	l.Name, l.Pos, l.Movers = source.Name, source.Pos, map[string]Mover{}
	l.Invariants, l.Always = b.predicates(source.Invariants), b.predicates(source.Always)
	for _, bind := range []func(*Layer, prooffile.Layer) error{b.abstract, b.movers, b.refines, b.hide, b.operations, b.idempotent} {
		if err := bind(l, source); err != nil {
			return err
		}
	}
	return nil
}

// among finds one of a layer's functions, by its own name or by that of what it replaced.
func among(l *Layer, funcs []*ir.Func, name prooffile.Name, what string) (*ir.Func, error) {
	var names []string
	for _, fn := range funcs {
		if fn.Name == name.Text {
			return fn, nil
		}
		names = append(names, fn.Name)
	}
	if fn := l.Callee(name.Text); slices.Contains(funcs, fn) {
		return fn, nil
	}
	if fn := l.Callee(name.Text); slices.Contains(l.Procedures, fn) && what == "an action" {
		return nil, diag.Errorf(name.Pos, "%s is not an action of this layer but a procedure; name the actions that it calls", name.Text)
	}
	return nil, diag.Errorf(name.Pos, "%s is not %s of this layer; %s", name.Text, what, diag.Suggest(name.Text, names))
}

func (b *builder) abstract(l *Layer, source prooffile.Layer) error {
	replaced := map[string]*ir.Func{}
	for _, pair := range source.Abstract {
		concrete, err := among(l, l.Actions, pair.Key, "an action")
		if err != nil {
			return err
		}
		abstract := b.funcs[pair.Value.Text]
		if replaced[concrete.Name] != nil || abstract.Name == concrete.Name {
			return diag.Errorf(pair.Key.Pos, "%s needs exactly one abstraction, other than itself", concrete.Name)
		}
		if err := sameSignature(concrete, abstract, pair.Value.Pos); err != nil {
			return err
		}
		replaced[concrete.Name] = abstract
		l.Abstractions = append(l.Abstractions, Step{Name: pair.Key.Text, From: asPreviously(l, concrete), To: abstract})
	}
	for name, fn := range l.callees {
		if replaced[fn.Name] != nil {
			l.callees[name] = replaced[fn.Name]
		}
	}
	b.collect(l)
	return nil
}

// asPreviously gives an action the contract that the previous layer proved for it, and no other.
func asPreviously(l *Layer, action *ir.Func) *ir.Func {
	if l.Previous != nil && !slices.ContainsFunc(l.Previous.Refinements, func(r Step) bool { return r.To.Name == action.Name }) {
		for _, before := range l.Previous.Actions {
			if before.Name == action.Name {
				return before
			}
		}
	}
	return withoutContract(action, false)
}

func (b *builder) movers(l *Layer, source prooffile.Layer) error {
	for _, pair := range source.Movers {
		action, err := among(l, l.Actions, pair.Key, "an action")
		if err != nil {
			return err
		}
		if _, twice := l.Movers[action.Name]; twice {
			return diag.Errorf(pair.Key.Pos, "%s already has a mover type in this layer", action.Name)
		}
		l.Movers[action.Name] = moverTypes[pair.Value.Text]
	}
	return nil
}

func (b *builder) idempotent(l *Layer, source prooffile.Layer) error {
	for _, name := range source.Idempotent {
		action, err := among(l, l.Actions, name, "an action")
		if err != nil {
			return err
		}
		for at := l; at != nil; at = at.Previous {
			if slices.ContainsFunc(at.Abstractions, func(s Step) bool { return s.To.Name == action.Name }) || action.Role == ir.Spec {
				return diag.Errorf(name.Pos, "it is the real action that may be sent twice; claim %s idempotent in a layer before the one that replaces it", name.Text)
			}
			if at != l && len(at.Refinements) > 0 {
				return diag.Errorf(name.Pos, "a duplicate may land inside %s, which is one step here; claim %s idempotent in the layer that refines it, or before",
					at.Refinements[0].From.Name, name.Text)
			}
		}
		if action.Effect != "" {
			return diag.Errorf(name.Pos, "%s only makes a message, and it is its effect that may be applied twice; claim %s idempotent", name.Text, action.Effect)
		}
		l.Idempotent = append(l.Idempotent, action)
	}
	return nil
}

func (b *builder) refines(l *Layer, source prooffile.Layer) error {
	for _, pair := range source.Refines {
		procedure, err := among(l, l.Procedures, pair.Key, "a procedure")
		if err != nil {
			return err
		}
		spec := b.funcs[pair.Value.Text]
		if err := sameSignature(procedure, spec, pair.Value.Pos); err != nil {
			return err
		}
		l.Refinements = append(l.Refinements, Step{Name: pair.Key.Text, From: procedure, To: spec})
	}
	return nil
}

func (b *builder) hide(l *Layer, source prooffile.Layer) error {
	var names []string
	for _, field := range b.model.Fields {
		names = append(names, field.Name)
	}
	for _, name := range source.Hide {
		i := slices.Index(names, name.Text)
		if i < 0 {
			return diag.Errorf(name.Pos, "the state has no field %s; %s", name.Text, diag.Suggest(name.Text, names))
		}
		l.Hide = append(l.Hide, b.model.Fields[i])
	}
	return nil
}

func (b *builder) operations(l *Layer, source prooffile.Layer) error {
	for _, pair := range source.Linearizable {
		if !slices.Contains(l.Entries, pair.Key.Text) {
			return diag.Errorf(pair.Key.Pos, "clients cannot call %s; %s", pair.Key.Text, diag.Suggest(pair.Key.Text, l.Entries))
		}
		written, spec := b.funcs[pair.Key.Text], b.funcs[pair.Value.Text]
		if !sameTypes(SpecParams(written, spec), spec.Params) || !sameTypes(written.Results, spec.Results) {
			return diag.Errorf(pair.Value.Pos, "%s must have the parameters and results of %s, with or without the linear= and client= ones",
				spec.Name, written.Name)
		}
		l.Operations = append(l.Operations, Step{Name: pair.Key.Text, From: l.Callee(pair.Key.Text), To: spec})
	}
	return nil
}

// SpecParams lists the parameters of an operation that its sequential specification takes.
func SpecParams(operation, spec *ir.Func) []*ir.Var {
	if len(operation.Params) == len(spec.Params) {
		return operation.Params
	}
	return slices.DeleteFunc(slices.Clone(operation.Params), func(p *ir.Var) bool {
		return p == operation.Client || slices.Contains(operation.Linear, p)
	})
}

func sameTypes(a, b []*ir.Var) bool {
	return slices.EqualFunc(a, b, func(x, y *ir.Var) bool { return x.Type == y.Type })
}

// sameSignature also keeps a stand-in from assuming more about its callers than they promised.
func sameSignature(from, to *ir.Func, pos diag.Pos) error {
	if !sameTypes(from.Params, to.Params) || !sameTypes(from.Results, to.Results) {
		return diag.Errorf(pos, "%s must have the same parameter and result types as %s", to.Name, from.Name)
	}
	sameReplica := slices.Index(from.Params, from.At) == slices.Index(to.Params, to.At)
	for i, param := range to.Params {
		owned := slices.Contains(from.Linear, from.Params[i])
		sharesPiece := from.Piece == from.Params[i] && sameReplica
		if slices.Contains(to.Linear, param) && !owned || to.Piece == param && !owned && !sharesPiece {
			return diag.Errorf(pos, "%s takes %s as linear, but %s does not; give both the same directive", to.Name, param.Name, from.Name)
		}
	}
	return nil
}

func checkClients(p *Proof) error {
	names := p.Real.Entries
	for i, client := range p.Search.Clients {
		for _, name := range slices.Concat(client.Calls...) {
			if !slices.Contains(p.ClientEntries(), name.Text) {
				return diag.Errorf(name.Pos, "clients cannot call %s; %s", name.Text, diag.Suggest(name.Text, p.ClientEntries()))
			}
		}
		for _, name := range names {
			if c := p.Real.Callee(name).Client; c != nil && p.Real.Scope.Count(c.Type) <= i {
				return diag.Errorf(c.Pos, "%s numbers the clients, so its scope needs at least %d values", c.Type.Name, len(p.Search.Clients))
			}
		}
	}
	for _, op := range p.Last().Operations {
		if !slices.ContainsFunc(p.Search.Clients, func(c prooffile.Client) bool { return c.MayCall(op.Name) }) {
			return diag.Errorf(p.Search.Pos, "no client calls %s, so the search says nothing of it; add it to `calls`, or omit it", op.Name)
		}
		if claims := Claims(op.To); len(claims) > 0 && !p.checksContractOf(op.To) {
			return diag.Errorf(claims[0].Pos, "%s is only a sequential specification, so nothing checks or assumes its contract; remove it, or use actions.Assert", op.To.Name)
		}
	}
	return nil
}

func (p *Proof) checksContractOf(action *ir.Func) bool {
	return slices.ContainsFunc(p.Layers, func(l *Layer) bool {
		return slices.ContainsFunc(l.Actions, func(fn *ir.Func) bool { return fn.Name == action.Name }) ||
			slices.ContainsFunc(l.Refinements, func(r Step) bool { return r.To.Name == action.Name })
	})
}

// ClientEntries names the entry points that the clients of a search call: the
// procedures and the operations. The others are the environment.
func (p *Proof) ClientEntries() []string {
	return slices.DeleteFunc(slices.Clone(p.Real.Entries), func(name string) bool {
		isOperation := slices.ContainsFunc(p.Last().Operations, func(op Step) bool { return op.Name == name })
		return p.Real.Callee(name).Role != ir.Procedure && !isOperation
	})
}
