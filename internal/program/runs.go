package program

import (
	"slices"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/prooffile"
)

// Runs is the claims about the runs of the real program.
type Runs struct {
	Sometimes    []*ir.Func
	DeadlockFree *diag.Pos // nil if not claimed
	MayStop      *ir.Func  // if set, the states in which it is no deadlock that nothing can move
	Terminates   *diag.Pos // nil if not claimed
	Goals        []Goal
	Fair         []string // environment actions
}

// Goal says that To comes true after From has, or after the start if From is nil.
type Goal struct{ From, To *ir.Func }

// Any reports whether anything is claimed.
func (r Runs) Any() bool {
	return len(r.Sometimes)+len(r.Goals) > 0 || r.DeadlockFree != nil || r.Terminates != nil
}

// maxFairCalls bounds the argument lists of a fair action, each of which is owed fairness on its own.
const maxFairCalls = 1 << 10

func (b *builder) runs(p *Proof) (Runs, error) {
	source, predicates := b.source.Runs, b.model.Predicates
	runs := Runs{Sometimes: b.predicates(source.Sometimes)}
	if claim := source.DeadlockFree; claim != nil {
		if runs.DeadlockFree, runs.MayStop = &claim.Pos, predicates[claim.Text]; runs.MayStop != nil && len(runs.MayStop.Params) > 0 {
			return runs, diag.Errorf(claim.Pos, "%s says where the program may stop, so it takes no parameters; loop over actions.All", claim.Text)
		}
	}
	if claim := source.Terminates; claim != nil {
		if runs.Terminates = &claim.Pos; p.Replicated == nil && len(p.ClientEntries()) == 0 {
			return runs, diag.Errorf(claim.Pos, "`terminates` is about the calls of clients, and the model has no procedure; use `eventually`")
		}
	}
	for _, goal := range b.predicates(source.Eventually) {
		runs.Goals = append(runs.Goals, Goal{To: goal})
	}
	for _, pair := range source.LeadsTo {
		goal := Goal{predicates[pair.Key.Text], predicates[pair.Value.Text]}
		if len(goal.To.Params) > 0 && !sameTypes(goal.From.Params, goal.To.Params) {
			return runs, diag.Errorf(pair.Value.Pos, "%s must have the parameters of %s, or none", goal.To.Name, goal.From.Name)
		}
		runs.Goals = append(runs.Goals, goal)
	}
	environment := slices.DeleteFunc(slices.Clone(p.Real.Entries), func(name string) bool { return slices.Contains(p.ClientEntries(), name) })
	for _, name := range source.Fair {
		if slices.Contains(p.ClientEntries(), name.Text) {
			return runs, diag.Errorf(name.Pos, "%s is no action of the environment: clients call it, and they are always treated fairly; remove it", name.Text)
		}
		if !slices.Contains(environment, name.Text) {
			return runs, diag.Errorf(name.Pos, "%s is no action of the environment; %s", name.Text, diag.Suggest(name.Text, environment))
		}
		args := tupleOf(p.Real.Callee(name.Text).Params)
		if slices.ContainsFunc(slices.Collect(args.Parts()), isCollection) || p.Real.Scope.Count(args) > maxFairCalls {
			return runs, diag.Errorf(name.Pos, "a fair action takes no Set or Seq, and at most %d lists of arguments; let %s choose them itself", maxFairCalls, name.Text)
		}
		runs.Fair = append(runs.Fair, name.Text)
	}
	return runs, nil
}

func isCollection(t *ir.Type) bool { return t.Kind == ir.KindMap || t.Kind == ir.KindSeq }

func tupleOf(vars []*ir.Var) *ir.Type {
	tuple := &ir.Type{Kind: ir.KindStruct, Name: "arguments"}
	for _, v := range vars {
		tuple.Fields = append(tuple.Fields, ir.Member{Name: v.Name, Type: v.Type})
	}
	return tuple
}

func (b *builder) predicates(names []prooffile.Name) []*ir.Func {
	var claims []*ir.Func
	for _, name := range names {
		claims = append(claims, b.model.Predicates[name.Text])
	}
	return claims
}
