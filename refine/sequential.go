package refine

import (
	"maps"
	"slices"
	"sync"

	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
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

// issuing makes the ids in an action's arguments count as issued, as they do for the real call.
func issuing(l *program.Layer, action *ir.Func) *ir.Func {
	marked := *action
	marked.Body = slices.Concat(l.Issue(ir.ReadAll(action.Params)), action.Body)
	return &marked
}

func (s *specification) has(entry string) bool { return s.actions[entry] != nil }

func (s *specification) chooses() bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(s.actions)), func(action *ir.Func) bool { return ir.Has[*ir.Choose](action.Body) })
}

func (s *specification) start() *history {
	h := &history{spec: s, worlds: map[string]world{}}
	for _, outcome := range eval.Outcomes(s.layer.Scope, s.layer.Fields, s.layer.Init, eval.ZeroState(s.layer.Fields), nil) {
		h.add(world{state: outcome.State})
	}
	return h
}

// monitored is a system's search, held to the specification, which starts from the same choices as the real state.
func (s *specification) monitored(system *program.System) *obligation.Search {
	system.Observed = s.has
	search := system.Search()
	search.Monitor = s.start()
	if ir.Has[*ir.Choose](search.Init.Body) {
		fields := slices.DeleteFunc(system.Proof.Real.Visible(), func(field *ir.Var) bool { return field.Ghost && system.Layer == system.Proof.Erased })
		first := *search.Init
		first.Body = []ir.Stmt{ir.Group(first.Body...), compare(ir.Matched, fields)}
		search.Init = &first
	}
	return search
}

// compare shows the monitor some fields of the real state.
func compare(kind ir.NoteKind, fields []*ir.Var) ir.Stmt {
	return &ir.Note{Kind: kind, Func: &ir.Func{Name: "state"}, Args: ir.ReadAll(fields), Observed: true}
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
