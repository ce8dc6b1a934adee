package testgen

import (
	"go/ast"
	"go/parser"
	"go/token"
	"math"
	"slices"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/explain"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
)

// run is a replayed counterexample, as calls of the model's methods.
type run struct {
	Request
	layer  *program.Layer
	trace  *eval.Trace
	calls  []call // of actions, procedures and the init method, in order
	tested *call  // the predicate that came out false, if one did
	state  string // the name of the state's type
}

type call struct {
	fn    *ir.Func
	args  []ir.Value
	state []ir.Value // in which it was made
}

// runOf is nil for a counterexample that is no run of the model as it stands in its Go files.
func runOf(r Request) *run {
	item := r.Item
	if item.Run == nil || len(r.Checked.Source.Replace) > 0 || item.Proof.Replicated != nil || r.Checked.SearchesRealProgram(item) {
		return nil
	}
	found := &run{Request: r, layer: item.Proof.Layers[item.Layer]}
	var err error
	if item.Local != nil {
		inScope := *item.Local
		inScope.World = found.layer.World
		found.trace, err = eval.ReplayLocal(&inScope, item.Run)
	} else if found.trace, err = eval.ReplaySearch(item.Search, item.Run); r.Checked.Model.Init != nil {
		found.calls = []call{{fn: r.Checked.Model.Init}} // a search does not tell of it
	}
	if err != nil {
		return nil // another engine found it, with more values than the scope has
	}
	for _, e := range found.trace.Events {
		note, _ := e.Stmt.(*ir.Note)
		switch {
		case note == nil:
		case note.Kind == ir.Tested:
			found.tested = &call{note.Func, e.Args, e.State}
		case note.Func.Role == ir.Init && r.Checked.Model.Init == nil:
		case note.Kind == ir.Began || note.Kind == ir.Called:
			found.calls = append(found.calls, call{note.Func, e.Args, e.State})
		}
	}
	if len(r.Checked.Model.Funcs) > 0 {
		found.state = receiverOf(r.Checked, r.Checked.Model.Funcs[0])
	}
	return found
}

func receiverOf(checked *check.Checked, method *ir.Func) string {
	source, _ := explain.SourceOf(checked, method)
	file, err := parser.ParseFile(token.NewFileSet(), "", "package model\n"+source.Text, parser.SkipObjectResolution)
	if err != nil || len(file.Decls) == 0 {
		return ""
	}
	for node := range ast.Preorder(file.Decls[0].(*ast.FuncDecl).Recv.List[0].Type) {
		if name, ok := node.(*ast.Ident); ok {
			return name.Name
		}
	}
	return ""
}

// written is a function as the model has it, with its contract and its calls of actions.Fresh.
func (r *run) written(fn *ir.Func) *ir.Func {
	if fn.Role == ir.Init {
		return r.Checked.Model.Init
	}
	funcs := r.Checked.Model.Funcs
	if i := slices.IndexFunc(funcs, func(other *ir.Func) bool { return other.Name == fn.Name }); i >= 0 {
		return funcs[i]
	}
	return fn
}

// code is all that the functions may run as plain Go.
func (r *run) code(funcs ...*ir.Func) (body []ir.Stmt) {
	for _, fn := range funcs {
		fn = r.written(fn)
		body = append(body, fn.Body...)
		for _, claim := range program.Claims(fn) {
			body = append(body, claim.Body...)
		}
		for _, inner := range ir.Find[*ir.Call](fn.Body) {
			body = append(body, r.code(&ir.Func{Name: inner.Callee})...)
		}
	}
	return body
}

func (r *run) funcs(more ...*ir.Func) []*ir.Func {
	for _, c := range r.calls {
		more = append(more, c.fn)
	}
	return more
}

// mostRuns bounds the ways in which a test's choices can go.
const mostRuns = 100_000

// faithful reports whether plain Go, with every choice tried, does what the checker did with
// the run's calls and these further functions. If in doubt it says no.
func (r *run) faithful(more ...*ir.Func) bool {
	code := r.code(r.funcs(more...)...)
	choices := ir.Find[*ir.Choose](code)
	ways := 1.0
	for _, choice := range choices {
		ways *= r.count(choice.Var.Type)
	}
	failure, _ := r.trace.Failure.(*ir.Assert)
	mayHang := ir.Has[*ir.Loop](code) && (len(choices) > 0 || r.Item.Rule != "safety" && ir.Has[*ir.Assert](code) && len(r.calls) > 1 || r.loopsMayNotEnd())
	concurrent := ir.Has[*ir.Yield](code) || ir.Has[*ir.Quorum](code) || ir.Has[*ir.Parallel](code) || ir.Has[*ir.Async](code)
	// The checker leaves out the contracts that it does not ask about, but Go works out each condition.
	contractMayPanic := slices.ContainsFunc(r.funcs(more...), func(fn *ir.Func) bool { return slices.ContainsFunc(program.Claims(r.written(fn)), program.HasGate) })
	return r.state != "" && !contractMayPanic && failure != nil && failure.Cause != ir.Size && !mayHang && !concurrent && !ir.Has[*ir.Fresh](code) &&
		ways <= mostRuns && (len(choices) == 0 || r.staysInScope()) && r.meetsRequires()
}

// count is how many values of a type a trial goes through.
func (r *run) count(t *ir.Type) float64 {
	switch {
	case t.Scalar():
		return float64(r.layer.Scope.Count(t))
	case t.Kind == ir.KindSeq:
		return math.Inf(1) // a trial knows no length
	case t.Kind == ir.KindMap:
		return math.Pow(r.count(t.Elem), r.count(t.Key))
	case t.Kind == ir.KindArray:
		return math.Pow(r.count(t.Elem), float64(t.Len))
	}
	ways := 1.0
	for _, field := range t.Fields {
		ways *= r.count(field.Type)
	}
	return ways
}

func (r *run) loopsMayNotEnd() bool {
	return slices.ContainsFunc(r.Checked.Items, func(item check.Item) bool {
		return item.Entry.Rule == "termination" && item.Entry.Verdict != obligation.Holds
	})
}

// staysInScope reports whether the checker's choices needed no value that a trial lacks.
func (r *run) staysInScope() bool {
	for _, e := range r.trace.Events {
		for i, field := range r.layer.Fields {
			if !r.layer.Scope.Has(field.Type, e.State[i]) && r.trace.Attempt != nil {
				return false
			}
		}
		if note, ok := e.Stmt.(*ir.Note); ok && note.Kind != ir.Tested && r.trace.Attempt != nil {
			for i, arg := range note.Args {
				if !r.layer.Scope.Has(arg.Type(), e.Args[i]) {
					return false
				}
			}
		}
	}
	return r.Item.Entry.Engine == check.Engines[0]
}

// meetsRequires reports whether each call's Requires is true at the start and where it is made.
// The checker does not always ask that, but plain Go does.
func (r *run) meetsRequires() bool {
	for _, c := range r.calls {
		states := [][]ir.Value{c.state}
		if r.Item.Local != nil && r.calls[0].fn.Role != ir.Procedure {
			states = append(states, r.trace.Start)
		}
		if !r.requiresHold(c.fn, c.args, states...) {
			return false
		}
	}
	return true
}

func (r *run) requiresHold(fn *ir.Func, args []ir.Value, states ...[]ir.Value) bool {
	for _, claim := range r.written(fn).Requires {
		for _, state := range states {
			outcomes := eval.Outcomes(r.layer.Scope, r.layer.Fields, claim, state, args)
			if len(outcomes) != 1 || outcomes[0].Failure != nil || outcomes[0].Results[0].Int == 0 {
				return false
			}
		}
	}
	return true
}
