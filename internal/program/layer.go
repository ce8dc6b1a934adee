// Package program binds a proof's claims to its model, layer by layer, and gives
// the rules the pieces from which they build obligations.
package program

import (
	"slices"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/prooffile"
)

// Proof is a chain of layers in one scope.
type Proof struct {
	Real       *Layer // the model as written, with no claims
	Erased     *Layer // the same without ghost code
	Layers     []*Layer
	Search     prooffile.Search
	Runs       Runs
	Replicated *Replicated // nil unless the model is a replicated type
}

// Last is the layer that states the proof's goal.
func (p *Proof) Last() *Layer { return p.Layers[len(p.Layers)-1] }

// Layer is a program and what is claimed of it. A function carries its contract
// only in the layer that introduces it.
type Layer struct {
	obligation.World
	Name       string
	Pos        diag.Pos
	Init       *ir.Func
	Actions    []*ir.Func
	Procedures []*ir.Func
	Entries    []string   // the names, as the model has them, of what threads run
	Previous   *Layer     // nil for the first
	Next       *Layer     // nil for the last
	Enums      []*ir.Type // the types that range over their constants

	Invariants   []*ir.Func
	Always       []*ir.Func
	Idempotent   []*ir.Func
	Movers       map[string]Mover
	Abstractions []Step // a real action and its abstraction
	Refinements  []Step // a procedure and its specification
	Operations   []Step // an entry point and its sequential specification
	Hide         []*ir.Var

	ids     *ids
	callees map[string]*ir.Func
	needs   map[*ir.Func]int
	givenUp []string // the entry points that a client may give up on, in the histories that the proof speaks of
}

// Step pairs a function with the action that stands for it.
type Step struct {
	Name     string // the name that the proof gives From by
	From, To *ir.Func
}

// Mover is a claim about an action.
type Mover int

// The mover types.
const (
	NonMover Mover = 0
	Right    Mover = 1
	Left     Mover = 2
	Both           = Right | Left
)

// Is reports whether the claim includes the other.
func (m Mover) Is(other Mover) bool { return m&other == other }

// Letter is N, R, L or B.
func (m Mover) Letter() string { return [...]string{"N", "R", "L", "B"}[m] }

func (m Mover) String() string { return [...]string{"none", "right", "left", "both"}[m] }

// Callee is what a call of the name runs in this layer.
func (l *Layer) Callee(name string) *ir.Func { return l.callees[name] }

// Mover is the claim made of an action.
func (l *Layer) Mover(action *ir.Func) Mover { return l.Movers[action.Name] }

// Need is how many replies a quorum call waits for.
func (l *Layer) Need(q *ir.Quorum) int { return l.needs[q.Need] }

// HasLateArms reports whether a quorum call goes on before all its arms have run.
func (l *Layer) HasLateArms(q *ir.Quorum) bool { return l.Need(q) < l.Scope.Count(q.Replica.Type) }

// Reduces reports whether the layer's blocks have to be atomic.
func (l *Layer) Reduces() bool { return l.Next == nil || len(l.Movers) > 0 || len(l.Refinements) > 0 }

// EntryPoints lists what threads run, each once.
func (l *Layer) EntryPoints() []*ir.Func {
	var entries []*ir.Func
	for _, name := range l.Entries {
		if fn := l.Callee(name); !slices.Contains(entries, fn) {
			entries = append(entries, fn)
		}
	}
	return entries
}

// Roots lists the procedures that are checked on their own: entry points and refined ones.
func (l *Layer) Roots() []*ir.Func {
	entries := l.EntryPoints()
	return slices.DeleteFunc(slices.Clone(l.Procedures), func(p *ir.Func) bool {
		return !slices.Contains(entries, p) && l.Spec(p) == nil
	})
}

// Reduced lists the roots whose blocks have to be atomic in this layer. One that
// a later layer refines, or that calls such a procedure, can wait until then.
func (l *Layer) Reduced() []*ir.Func {
	var refinedLater func(p *ir.Func) bool
	refinedLater = func(p *ir.Func) bool {
		for later := l.Next; later != nil; later = later.Next {
			if later.Spec(p) != nil {
				return true
			}
		}
		return slices.ContainsFunc(ir.Find[*ir.Call](p.Body), func(c *ir.Call) bool { return refinedLater(l.Callee(c.Callee)) })
	}
	return slices.DeleteFunc(l.Roots(), func(p *ir.Func) bool { return l.Spec(p) == nil && refinedLater(p) })
}

// Spec is the action that a procedure refines in this layer, or nil.
func (l *Layer) Spec(procedure *ir.Func) *ir.Func {
	for _, r := range l.Refinements {
		if r.From.Name == procedure.Name {
			return r.To
		}
	}
	return nil
}

// RunsRealActions reports whether nothing has been abstracted or refined on the way to this layer's program.
func (l *Layer) RunsRealActions() bool {
	return len(l.Abstractions) == 0 && (l.Previous == nil || len(l.Previous.Refinements) == 0 && l.Previous.RunsRealActions())
}

// Visible lists the model's fields that neither this layer nor an earlier one hides.
func (l *Layer) Visible() []*ir.Var {
	return slices.DeleteFunc(slices.Clone(l.Fields), func(field *ir.Var) bool {
		for at := l; at != nil; at = at.Previous {
			if slices.Contains(at.Hide, field) {
				return true
			}
		}
		return l.ids.isBookkeeping(field)
	})
}

// Local makes an obligation's body into one that assumes the layer's invariants.
func (l *Layer) Local(body ...[]ir.Stmt) *obligation.Local {
	return &obligation.Local{
		World: l.World, Premises: slices.Concat(l.Invariants, l.ids.invariants), Body: slices.Concat(body...), Init: l.Init, Steps: l.Actions,
	}
}

// Called lists the actions that a procedure may call, directly or not.
func (l *Layer) Called(procedure *ir.Func) []*ir.Func {
	var actions []*ir.Func
	for _, call := range ir.Find[*ir.Call](l.Flat(procedure)) {
		if action := l.Callee(call.Callee); !slices.Contains(actions, action) {
			actions = append(actions, action)
		}
	}
	return actions
}

// Written lists the fields among the given ones that any of the actions may assign.
func Written(fields []*ir.Var, actions ...*ir.Func) []*ir.Var {
	var bodies []ir.Stmt
	for _, action := range actions {
		bodies = append(bodies, action.Body...)
	}
	writes := ir.Writes(bodies)
	return slices.DeleteFunc(slices.Clone(fields), func(field *ir.Var) bool { return !writes[field] })
}

// Writes reports whether an action may change the state.
func Writes(action *ir.Func) bool { return len(ir.Writes(action.Body).State()) > 0 }

// HasGate reports whether a function has an assertion, written or implied.
func HasGate(fn *ir.Func) bool { return ir.Has[*ir.Assert](fn.Body) }

// Footprint is the fields that a function or its contract may touch.
func Footprint(fn *ir.Func) ir.VarSet {
	body := slices.Clone(fn.Body)
	for _, claim := range Claims(fn) {
		body = append(body, claim.Body...)
	}
	return ir.Touches(body)
}

// Claims lists the predicates of a function's contract.
func Claims(fn *ir.Func) []*ir.Func {
	claims := slices.Clone(fn.Requires)
	for _, ensures := range ir.Find[*ir.Ensures](fn.Body) {
		claims = append(claims, ensures.Claim)
	}
	return claims
}
