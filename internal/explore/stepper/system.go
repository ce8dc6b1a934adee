// Package stepper lets a person walk the runs of a proof on the reference evaluator.
//
// It keeps nothing between requests: a run is a short text that fits in a URL,
// and is made again each time, within a fixed amount of work.
package stepper

import (
	"context"
	"maps"
	"slices"

	"github.com/movercheck/movercheck/internal/counterexample"
	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
	"github.com/movercheck/movercheck/internal/report"
	"github.com/movercheck/movercheck/refine"
)

// System is something to step through, and the run that it opens with.
type System struct {
	search  *obligation.Search
	choices ir.Scope
	// recorded makes the opening run as far as it can, and reports whether that was to its end.
	recorded func(ctx context.Context, st *eval.Stepper) (end *eval.Position, whole bool, err error)
	cycle    int // if not 0, how many moves of the recorded run come before those that repeat
	// jumps are the moves of a recorded run that set the state, as other threads do at a yield. Nobody can pick or swap one.
	jumps map[*ir.Func]bool
}

func newSystem(search *obligation.Search) *System {
	s := &System{search: search, choices: maps.Clone(search.Scope), jumps: map[*ir.Func]bool{}}
	s.recorded = func(context.Context, *eval.Stepper) (*eval.Position, bool, error) {
		return eval.Origin(search), true, nil
	}
	return s
}

// Program is the real program: its clients or replicas, and its environment.
func Program(p *program.Proof) *System {
	switch {
	case p.Replicated != nil:
		all := refine.Delivered(p.Replicated, true)
		if joint := all[0].Joint; joint != nil {
			return newSystem(joint)
		}
		return newSystem(all[0].Search)
	case len(p.Last().Operations) > 0:
		all := refine.Unreduced(p, p.Search)
		return newSystem(all[len(all)-1].Search)
	}
	system := &program.System{Proof: p, Layer: p.Real, Clients: p.Search.Clients, GiveUp: p.Search.GiveUp, Unreduced: true, Gates: program.Checked}
	search := system.Search()
	search.Check = tests(p.Layers[0])
	return newSystem(search)
}

// Actions is a layer's actions, in any order and with any arguments.
func Actions(l *program.Layer) *System {
	search := &obligation.Search{World: l.World, Init: l.Init, Check: tests(l)}
	for _, action := range l.Actions {
		search.Environment = append(search.Environment, anyCall(l, action))
	}
	return newSystem(search)
}

func anyCall(l *program.Layer, action *ir.Func) *ir.Func {
	call, choose := program.AnyCall(action)
	return &ir.Func{Name: action.Name, Body: slices.Concat(choose, l.Issue(call.Args), call.AssumeRequires(), call.Run(program.Checked))}
}

func tests(l *program.Layer) *ir.Func {
	var all [][]ir.Stmt
	for _, claim := range slices.Concat(l.Invariants, l.Always) {
		all = append(all, program.DemandForAll(claim, claim.Name+" is false"))
	}
	return &ir.Func{Name: "check", Body: []ir.Stmt{program.OneOf(all...)}}
}

// cells shows a state, less the ghost fields that a system with its ghost code erased leaves at zero.
func (s *System) cells(state []ir.Value) []report.Cell {
	var code []ir.Stmt
	for _, fn := range slices.Concat(s.search.Threads, s.search.Environment) {
		code = append(code, fn.Body...)
	}
	touched := ir.Touches(code)
	var fields []*ir.Var
	var values []ir.Value
	for i, field := range s.search.Fields {
		if !field.Ghost || touched[field] || !state[i].Equal(ir.Zero(field.Type)) {
			fields, values = append(fields, field), append(values, state[i])
		}
	}
	return counterexample.State(fields, s.search.Scope, values)
}

// maxWidened is the largest domain that gets further values, since that lists it.
const maxWidened = 1 << 10

// admit lets choices range over the scalars of a value too, since other engines look beyond the window.
func (s *System) admit(t *ir.Type, v ir.Value) {
	ir.Scalars(t, v, func(scalar *ir.Type, value ir.Value) {
		if domain := s.choices.Domain(scalar); !domain.Exact && domain.Count < maxWidened {
			s.choices[scalar] = domain.With(value)
		}
	})
}
