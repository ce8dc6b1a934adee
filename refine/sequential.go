package refine

import (
	"slices"
	"sync"

	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/program"
)

// specification is a sequential object: atomic actions on a state of their own.
type specification struct {
	layer   *program.Layer      // only its World and Init, so that a cached verdict outlives an edit of the rest
	actions map[string]*ir.Func // by entry point
	// assumesGates excuses a history in which a gate can fail. Otherwise a call cannot take effect there.
	assumesGates bool
	steps        sync.Map `fingerprint:"-"` // a call in a state to its *specified; a search asks about few, many times
}

func newSpecification(layer *program.Layer) *specification {
	return &specification{layer: &program.Layer{World: layer.World, Init: layer.Init}, actions: map[string]*ir.Func{}}
}

func (s *specification) add(entry string, action *ir.Func) { s.actions[entry] = action }

func (s *specification) has(entry string) bool { return s.actions[entry] != nil }

func (s *specification) start() *history {
	h := &history{spec: s, worlds: map[string]world{}}
	for _, outcome := range eval.Outcomes(s.layer.Scope, s.layer.Fields, s.layer.Init, eval.ZeroState(s.layer.Fields), nil) {
		h.add(world{state: outcome.State})
	}
	return h
}

type specified struct {
	outcomes []eval.Outcome
	fails    bool
}

// outcomes lists what a call can do in a state, where its choices also range over the produced constants.
func (s *specification) outcomes(call pendingCall, state []ir.Value, produced []ir.Expr) (outcomes []eval.Outcome, fails bool) {
	key := ir.Value{Str: call.action.Name, Keys: call.args, Items: state}.AppendKey(nil)
	for _, e := range produced {
		key = e.(*ir.Const).Value.AppendKey(append(key, e.Type().Name+" "...))
	}
	known, ok := s.steps.Load(string(key))
	if !ok {
		outcomes, fails = s.compute(call, state, produced)
		known, _ = s.steps.LoadOrStore(string(key), &specified{outcomes, fails})
	}
	return known.(*specified).outcomes, known.(*specified).fails
}

func (s *specification) compute(call pendingCall, state []ir.Value, produced []ir.Expr) (outcomes []eval.Outcome, fails bool) {
	failed := func(o eval.Outcome) bool { return o.Failure != nil }
	outcomes = eval.Outcomes(s.layer.Scope, s.layer.Fields, call.action, state, call.args)
	if slices.ContainsFunc(outcomes, failed) {
		return nil, true
	}
	if ir.Has[*ir.Choose](call.action.Body) {
		near := slices.Concat(produced, constants(ir.ReadAll(call.action.Params), call.args))
		outcomes = slices.DeleteFunc(eval.Matching(s.layer.World, call.action, state, call.args, near), failed)
	}
	return outcomes, false
}
