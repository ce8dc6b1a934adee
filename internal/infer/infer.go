// Package infer finds the strongest mover type of each action, and the yields that procedures then need.
//
// It has no rules of its own. It makes claims, has the checker's rules and
// engine decide them, and keeps those that hold.
package infer

import (
	"context"
	"slices"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
	"github.com/movercheck/movercheck/internal/prooffile"
	"github.com/movercheck/movercheck/internal/report"
)

// Inference is what can be claimed in a proof.
type Inference struct {
	File string `json:"file"`
	// Verdict is refuted if the types rest on a claim of the proof that is, and undecided if some might be stronger.
	Verdict obligation.Verdict `json:"verdict"`
	Scopes  [][]report.Range   `json:"scopes"`
	Layers  []*Layer           `json:"layers"`
	Yields  []Yield            `json:"yields"`
	// Remaining is what still does not hold with these types and yields. It leaves out the searches.
	Remaining []*report.Obligation `json:"remaining"`

	flat bool // the proof has its claims at the top level
}

// Layer is the actions of one layer of the proof file.
type Layer struct {
	Name    string    `json:"name"`
	Actions []*Action `json:"actions"`
	Shapes  []Shape   `json:"shapes"` // with the yields in place
}

// Action is an action's strongest type, and what stops it from being stronger.
type Action struct {
	Name      string     `json:"name"`
	Mover     string     `json:"mover"` // right, left, both or none
	Obstacles []Obstacle `json:"obstacles"`

	mover program.Mover
}

// Obstacle is an obligation that a claim would need, and that does not hold.
type Obstacle struct {
	Direction  string             `json:"direction"` // right or left
	Obligation *report.Obligation `json:"obligation"`
}

// Shape is a procedure's calls as letters, as in the summary of a check.
type Shape struct {
	Procedure string `json:"procedure"`
	Calls     string `json:"calls"`
}

var directions = []program.Mover{program.Right, program.Left}

// inferrer is an inference under way.
type inferrer struct {
	*check.Trial
	*Inference
	// decided has, by id, the obligations whose answer depends on no other claim of a mover type.
	decided map[string]*report.Obligation
}

// Run infers the mover types of a proof, whatever it claims of them itself. Its errors are as for check.Run,
// or a check.OutOfBudget.
func Run(ctx context.Context, path string, options check.Options) (*Inference, error) {
	found := &Inference{File: path, Yields: []Yield{}, Remaining: []*report.Obligation{}}
	return found, check.Try(ctx, path, options, func(trial *check.Trial) error {
		if r := trial.Source.Replicated; r != nil {
			return diag.Errorf(r.Pos, "a replicated type has no mover types to infer; a check of this proof names the weakest delivery that it can bear")
		}
		in := &inferrer{Trial: trial, Inference: found, decided: map[string]*report.Obligation{}}
		for _, step := range []func() error{in.listActions, in.decideTypes, in.fitProcedures, in.checkTheRest} {
			if err := step(); err != nil {
				return err
			}
		}
		return nil
	})
}

// written leaves out the layer that the checker may put before those of the proof file.
func (in *inferrer) written(proof *program.Proof) []*program.Layer {
	return proof.Layers[len(proof.Layers)-len(in.Source.Layers):]
}

func (in *inferrer) listActions() error {
	given, err := in.Vary(in.Model, in.Source)
	if err != nil {
		return err
	}
	in.Scopes, in.flat = given.Ranges, len(in.Source.Layers) == 1 && in.Source.Layers[0].Name == "layer1"
	for _, l := range in.written(given.Scopes[0]) {
		layer := &Layer{Name: l.Name, Actions: []*Action{}, Shapes: []Shape{}}
		for _, action := range l.Actions {
			layer.Actions = append(layer.Actions, &Action{Name: action.Name, Mover: program.Both.String(), mover: program.Both, Obstacles: []Obstacle{}})
		}
		in.Layers = append(in.Layers, layer)
	}
	return nil
}

// claiming is the proof with a type for each action in place of its own claims.
func (in *inferrer) claiming(typeOf func(*Action) program.Mover) *prooffile.Proof {
	source := *in.Source
	source.Layers = slices.Clone(source.Layers)
	for i, layer := range in.Layers {
		claims := &source.Layers[i]
		claims.Movers = nil
		for _, action := range layer.Actions {
			name, mover := prooffile.Name{Text: action.Name, Pos: claims.Pos}, prooffile.Name{Text: typeOf(action).String(), Pos: claims.Pos}
			claims.Movers = append(claims.Movers, prooffile.Pair{Key: name, Value: mover})
		}
	}
	return &source
}

// action finds an action in an item's layer, or is nil.
func (in *inferrer) action(item check.Item, name string) *Action {
	i := item.Layer - (len(item.Proof.Layers) - len(in.Layers))
	if i < 0 || i >= len(in.Layers) {
		return nil
	}
	for _, action := range in.Layers[i].Actions {
		if action.Name == name {
			return action
		}
	}
	return nil
}

// deny takes a direction from an action. An obligation that a further scope only repeats is not kept.
func (a *Action) deny(direction program.Mover, why *report.Obligation) {
	a.mover &^= direction
	a.Mover = a.mover.String()
	repeats := func(known Obstacle) bool {
		o := known.Obligation
		return known.Direction == direction.String() && o.Rule == why.Rule && o.Verdict == why.Verdict && slices.Equal(o.Subjects, why.Subjects)
	}
	if !slices.ContainsFunc(a.Obstacles, repeats) {
		a.Obstacles = append(a.Obstacles, Obstacle{direction.String(), why})
	}
}

// reasons lists what rules out a direction: the refuted obligations if there are any, and otherwise the undecided ones.
func (a *Action) reasons(direction program.Mover) []*report.Obligation {
	byVerdict := map[obligation.Verdict][]*report.Obligation{}
	for _, obstacle := range a.Obstacles {
		if o := obstacle.Obligation; obstacle.Direction == direction.String() {
			byVerdict[o.Verdict] = append(byVerdict[o.Verdict], o)
		}
	}
	if refuted := byVerdict[obligation.Refuted]; refuted != nil {
		return refuted
	}
	return byVerdict[obligation.Undecided]
}
