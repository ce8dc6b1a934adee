package program

import (
	"cmp"
	"slices"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/prooffile"
)

// Replicated is a replicated type and the system that a proof builds around it.
// Its layer is one replica, on which any of its parts may run at any time.
type Replicated struct {
	*Layer
	Settings prooffile.Replicated
	Replica  *ir.Type // the type of self=, or nil
	Promises []*ir.Func

	fields  []*ir.Var // those of one replica, without the checker's own
	history *ir.History
}

const defaultReplicas = 3

// Parts lists the actions that have one of the given jobs.
func (r *Replicated) Parts(parts ...ir.Part) []*ir.Func {
	return slices.DeleteFunc(slices.Clone(r.Actions), func(fn *ir.Func) bool { return !slices.Contains(parts, fn.Part) })
}

// Merge is the merge of a state-based type, or nil.
func (r *Replicated) Merge() *ir.Func {
	if merges := r.Parts(ir.PartMerge); len(merges) > 0 {
		return merges[0]
	}
	return nil
}

// State lists the fields of one replica, in the order of a merge's parameter.
func (r *Replicated) State() []*ir.Var { return r.fields }

// Senders lists the operations and sends that make a message.
func (r *Replicated) Senders() []*ir.Func {
	return slices.DeleteFunc(slices.Clone(r.Actions), func(fn *ir.Func) bool { return fn.Effect == "" })
}

// CallAt is a call of a part on a replica.
func CallAt(part *ir.Func, self ir.Expr, inputs []ir.Expr) Call {
	if i := slices.Index(part.Params, part.Self); i >= 0 {
		inputs = slices.Insert(slices.Clone(inputs), i, self)
	}
	return Call{At: ir.At{Pos: part.Pos}, Action: part, Args: inputs, Results: ir.Twins(part.Results)}
}

// Self is the replica that the call runs on, or nil if the action is not told.
func (c Call) Self() ir.Expr {
	if i := slices.Index(c.Action.Params, c.Action.Self); i >= 0 {
		return c.Args[i]
	}
	return nil
}

// SameReplica assumes that two calls run on one replica, or that they do not.
func SameReplica(a, b Call, same bool) []ir.Stmt {
	if a.Self() == nil || b.Self() == nil {
		return nil
	}
	return []ir.Stmt{&ir.Assume{Cond: ir.Eq(ir.Eq(a.Self(), b.Self()), &ir.Const{Of: ir.Bool, Value: ir.BoolValue(same)})}}
}

// AnyReplica chooses a value for self=.
func (r *Replicated) AnyReplica() (ir.Expr, []ir.Stmt) {
	if r.Replica == nil {
		return nil, nil
	}
	self := ir.NewVar("self", r.Replica)
	return ir.Read(self), ir.ChooseAll([]*ir.Var{self})
}

// checkReplicated refuses a proof and a model that disagree on what kind they are.
func (b *builder) checkReplicated() error {
	source, first := b.source.Replicated, b.source.Layers[0]
	switch unfit := unfitBesideReplicated(b.source); {
	case source == nil && b.model.History == nil:
		return nil
	case source == nil:
		pos := b.source.Model.Pos
		if pos.File != b.source.Path {
			pos = diag.Pos{File: b.source.Path, Line: 1, Column: 1} // the file that it extends may be right
		}
		return diag.Errorf(pos, "this model is a replicated type; add `replicated: {delivery: causal}`, or the delivery that it needs")
	case b.model.History == nil:
		return diag.Errorf(source.Pos, "this model is no replicated type; mark its methods //mover:operation, //mover:query, and //mover:effect or //mover:merge")
	case len(unfit) > 0:
		return diag.Errorf(unfit[0].Pos, "beside `replicated`, a proof can claim only `invariants`, `idempotent`, `sometimes` and `terminates`; state the rest as `promises`")
	}
	for _, name := range first.Invariants {
		if readsHistory(b.model.History, b.model.Predicates[name.Text]) {
			return diag.Errorf(name.Pos, "%s reads the operations seen, so it is a promise and no invariant; list it under `replicated: promises`", name.Text)
		}
	}
	return nil
}

func unfitBesideReplicated(source *prooffile.Proof) []prooffile.Name {
	first, runs := source.Layers[0], source.Runs
	unfit := slices.Concat(first.Always, runs.Eventually, runs.Fair)
	for _, pair := range slices.Concat(first.Movers, first.Abstract, first.Refines, first.Linearizable, runs.LeadsTo) {
		unfit = append(unfit, pair.Key)
	}
	if runs.DeadlockFree != nil {
		unfit = append(unfit, *runs.DeadlockFree)
	}
	for _, layer := range source.Layers[1:] {
		unfit = append(unfit, prooffile.Name{Pos: layer.Pos})
	}
	return unfit
}

func readsHistory(history *ir.History, claims ...*ir.Func) bool {
	return slices.ContainsFunc(claims, func(claim *ir.Func) bool {
		reads := ir.Reads(claim.Body)
		for _, seen := range history.Seen {
			if reads[seen] {
				return true
			}
		}
		return false
	})
}

func (b *builder) replicated(l *Layer) (*Replicated, error) {
	source := b.source.Replicated
	r := &Replicated{Layer: l, Settings: *source, Promises: b.predicates(source.Promises), fields: b.model.Fields, history: b.model.History}
	r.Settings.Replicas = cmp.Or(source.Replicas, defaultReplicas)
	if i := slices.IndexFunc(l.Actions, func(fn *ir.Func) bool { return fn.Self != nil }); i >= 0 {
		self := l.Actions[i].Self
		r.Replica, r.Settings.Replicas = self.Type, l.Scope.Count(self.Type)
		if n := r.Settings.Replicas; !l.Scope[self.Type].Exact || n < 2 || n > prooffile.MaxReplicas || source.Replicas != 0 && source.Replicas != n {
			return nil, diag.Errorf(b.whereNumbered(self.Type), "%s numbers the replicas, so give it a size from 2 to %d under `scope`, as in `%[1]s: 3`, and leave out `replicas`",
				self.Type.Name, prooffile.MaxReplicas)
		}
	}
	if r.Merge() != nil && source.Delivery.Text != prooffile.Lossy {
		return nil, diag.Errorf(source.Delivery.Pos, "a state-based type is sent whole, in any order and any number of times; write `delivery: %s`", prooffile.Lossy)
	}
	if source.Restarts > 0 && len(r.Parts(ir.PartRestart)) == 0 {
		return nil, diag.Errorf(source.Pos, "the model does not say what a restart loses; add a //mover:restart method, or remove `restarts`")
	}
	if source.Restarts == 0 {
		l.Actions = slices.DeleteFunc(l.Actions, func(fn *ir.Func) bool { return fn.Part == ir.PartRestart })
	}
	if merge := r.Merge(); merge != nil {
		merge.Requires = r.ofOther(merge)
	}
	r.claimIdempotence()
	return r, nil
}

// whereNumbered is the place that sets the number of replicas.
func (b *builder) whereNumbered(replica *ir.Type) diag.Pos {
	pos := b.source.Replicated.Pos
	for _, e := range b.source.Scope {
		if e.Type.Text == replica.Name && b.source.Replicated.Replicas == 0 {
			pos = e.Type.Pos
		}
	}
	return pos
}

func (r *Replicated) claimIdempotence() {
	for _, action := range r.Parts(ir.PartEffect, ir.PartMerge) {
		if r.Settings.Delivery.Text == prooffile.Lossy && !slices.Contains(r.Idempotent, action) {
			r.Idempotent = append(r.Idempotent, action)
		}
	}
}

// Under is the same type under another delivery, with only the idempotence that this asks for.
func (r *Replicated) Under(delivery string) *Replicated {
	other, layer := *r, *r.Layer
	other.Layer, other.Settings.Delivery.Text, layer.Idempotent = &layer, delivery, nil
	other.claimIdempotence()
	return &other
}

// ofOther states the invariants of a merge's argument, which was a replica's state once.
func (r *Replicated) ofOther(merge *ir.Func) []*ir.Func {
	other := ir.Places{}
	for i, field := range r.fields {
		other[field] = &ir.Field{X: ir.Read(merge.Inputs()[0]), Index: i}
	}
	var claims []*ir.Func
	for _, invariant := range r.Invariants {
		params, ok := ir.Twins(invariant.Params), ir.NewVar("ok", ir.Bool)
		test, holds := Test(invariant, ir.ReadAll(params))
		body := append(other.In(test), &ir.Assert{Cond: holds})
		for _, param := range params {
			body = []ir.Stmt{&ir.Each{Var: param, Body: body}}
		}
		claims = append(claims, &ir.Func{
			Name: invariant.Name, Pos: invariant.Pos, Role: ir.Predicate, Params: merge.Params, Results: []*ir.Var{ok},
			Body: append(body, ir.Set(ir.Read(ok), ir.True)),
		})
	}
	return claims
}
