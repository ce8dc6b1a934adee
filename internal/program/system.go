package program

import (
	"fmt"
	"slices"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/prooffile"
)

// System describes a search: clients that call a layer's entry points, and its
// environment, whose actions may run at any time.
type System struct {
	Proof   *Proof
	Layer   *Layer
	Clients []prooffile.Client
	GiveUp  bool
	// Unreduced lets other threads run before every action, and late arms land at any time.
	Unreduced bool
	Gates     Gates
	Contracts bool                    // test each Requires and Ensures where it stands
	Runs      func(entry string) bool // if set, which entry points take part
	Observed  func(entry string) bool // if set, whose calls and returns the monitor hears
	// BeforeObserved runs as such a call starts.
	BeforeObserved []ir.Stmt
	// Excused, if set, has the specifications whose gates the monitor assumes, each in the states between whole calls.
	// The real state may be halfway through a block, so they must not hold a call back.
	Excused  func(entry string) *ir.Func
	WhenIdle []ir.Stmt // if set, runs in each state in which no call is in flight
	// Finishes is for questions of progress. It keeps track of the clients that have made all
	// their calls, and holds a client to each call and choice, so that it cannot dodge a wait.
	Finishes bool
	// RunsOut makes a step wait, and not be cut, if it needs a fresh id or a linear value and the scope has none left.
	RunsOut bool
	Tests   []*ir.Func // the predicates that the search will test for all arguments

	// Fair is set by Search: the environment's fair actions, one for each list of arguments.
	Fair     []*ir.Func
	finished *ir.Var

	busy  *ir.Var   // the clients that are in a call
	held  []*ir.Var // the linear values, and the pieces of them, that calls hold
	tasks map[task]*ir.Func
}

// Search builds the system. It has no checks and no monitor yet.
func (s *System) Search() *obligation.Search {
	search := &obligation.Search{Init: s.Layer.Init}
	s.tasks = map[task]*ir.Func{}
	if s.WhenIdle != nil {
		s.busy = s.flags("busy clients")
		s.GiveUp = false
		search.AtRest = &ir.Func{Name: "rest", Body: []ir.Stmt{ir.When(ir.Eq(ir.Read(s.busy), ir.ZeroOf(s.busy.Type)), s.WhenIdle...)}}
	}
	if s.Finishes {
		s.finished = s.flags("finished clients")
	}
	called := slices.DeleteFunc(s.Proof.ClientEntries(), s.skips)
	for i, client := range s.Clients {
		if len(called) > 0 {
			search.Threads = append(search.Threads, s.client(i, client, called))
		}
	}
	for _, name := range s.Layer.Entries {
		if !s.skips(name) && !slices.Contains(called, name) {
			search.Environment = append(search.Environment, s.environment(name)...)
		}
	}
	search.World = obligation.World{Scope: s.Layer.Scope, Fields: slices.Concat(s.Layer.Fields, s.held)}
	for _, flags := range []*ir.Var{s.busy, s.finished} {
		if flags != nil {
			search.Fields = append(search.Fields, flags)
		}
	}
	return search
}

// flags makes a field with a bool for each client.
func (s *System) flags(name string) *ir.Var {
	return &ir.Var{Name: name, Type: &ir.Type{Kind: ir.KindArray, Name: "flags", Elem: ir.Bool, Len: len(s.Clients)}, State: true}
}

// Finished is whether every client has made all its calls.
func (s *System) Finished() ir.Expr {
	all := make([]ir.Expr, len(s.Clients))
	for i := range all {
		all[i] = ir.Entry(s.finished, ir.Number(i))
	}
	return ir.And(all...)
}

func (s *System) environment(entry string) (funcs []*ir.Func) {
	if !s.Finishes || !slices.Contains(s.Proof.Runs.Fair, entry) {
		return []*ir.Func{{Name: entry, Body: s.invoke(entry, &thread{System: s, number: -1}, nil)}}
	}
	tuple := tupleOf(s.Layer.Callee(entry).Params)
	for args := range s.Layer.Scope.Values(tuple) {
		funcs = append(funcs, &ir.Func{Name: entry, Body: s.invoke(entry, &thread{System: s, number: -1}, &ir.Const{Of: tuple, Value: args})})
	}
	s.Fair = append(s.Fair, funcs...)
	return funcs
}

func (s *System) skips(entry string) bool { return s.Runs != nil && !s.Runs(entry) }

func (s *System) client(number int, client prooffile.Client, entries []string) *ir.Func {
	fn := &ir.Func{Name: fmt.Sprintf("client %d", number)}
	for i, allowed := range client.Calls {
		if i > 0 {
			fn.Body = append(fn.Body, &ir.Pause{})
		}
		var options [][]ir.Stmt
		for _, name := range entries {
			if prooffile.Allows(allowed, name) {
				// Giving up on the last call is no different from being slow.
				t := &thread{System: s, number: number, mayGiveUp: s.GiveUp && i < len(client.Calls)-1, listed: allowed != nil}
				options = append(options, s.invoke(name, t, nil))
			}
		}
		fn.Body = append(fn.Body, OneOf(options...))
	}
	if s.finished != nil {
		fn.Body = append(fn.Body, ir.Set(ir.Entry(s.finished, ir.Number(number)), ir.True))
	}
	return fn
}

// Versions lists what an entry point is in each layer, and what it refines there.
func (p *Proof) Versions(entry string) []*ir.Func {
	versions := []*ir.Func{p.Real.Callee(entry)}
	for _, l := range p.Layers {
		for _, fn := range []*ir.Func{l.Callee(entry), l.Spec(l.Callee(entry))} {
			if fn != nil && !slices.ContainsFunc(versions, func(seen *ir.Func) bool { return seen.Name == fn.Name }) {
				versions = append(versions, fn)
			}
		}
	}
	return versions
}

// admit keeps a call within what the proof assumes of an entry point.
func (s *System) admit(entry string, call Call) []ir.Stmt {
	versions := s.Proof.Versions(entry)
	if !s.Unreduced {
		versions = []*ir.Func{call.Action, s.Layer.Spec(call.Action)}
	}
	var body []ir.Stmt
	for _, fn := range versions {
		if fn == nil {
			continue
		}
		excused := s.Excused != nil && s.Excused(entry) == fn
		if body = append(body, call.Of(fn).AssumeRequires()...); fn.Role != ir.Procedure && !excused {
			body = append(body, call.Of(fn).AssumeGate()...)
		}
	}
	return body
}

// invoke is one call of an entry point, with the arguments in a tuple, or with any.
func (s *System) invoke(entry string, t *thread, args *ir.Const) []ir.Stmt {
	fn, written := s.Layer.Callee(entry), s.Proof.Real.Callee(entry)
	call, body := AnyCall(fn)
	if args != nil {
		body = append(body, &ir.Assume{Cond: ir.Eq(&ir.Compose{Of: args.Of, Items: call.Args}, args)})
	}
	if i := slices.Index(written.Params, written.Client); i >= 0 {
		number := &ir.Const{Of: written.Client.Type, Value: s.Layer.Scope.Nth(written.Client.Type, t.number)}
		body = append(body, &ir.Assume{Cond: ir.Eq(call.Args[i], number)})
	}
	t.entry, t.loan = entry, s.borrow(entry, call)
	take, giveBack := t.loan.take, t.loan.giveBack
	if s.busy != nil && t.number >= 0 {
		busy := ir.Entry(s.busy, ir.Number(t.number))
		take, giveBack = append(take, ir.Set(busy, ir.True)), append(giveBack, ir.Set(busy, ir.False))
	}
	if s.Finishes && !s.RunsOut {
		body = append(body, s.cutIfExhausted(entry, call)...)
	}
	body = slices.Concat(body, take, s.Layer.Issue(call.Args), s.admit(entry, call))
	observed := s.Observed != nil && s.Observed(entry)
	t.note = func(kind ir.NoteKind, args []ir.Expr) []ir.Stmt {
		if t.number < 0 && !observed {
			return nil
		}
		return []ir.Stmt{&ir.Note{At: call.At, Kind: kind, Func: written, Args: args, Observed: observed}}
	}
	if observed {
		body = append(body, s.BeforeObserved...)
	}
	run, results := t.run(call)
	return append(body, &ir.Block{Label: t.end, Body: slices.Concat(t.note(ir.Called, call.Args), run, t.note(ir.Returned, results), giveBack)})
}

// perform runs an action.
func (s *System) perform(call Call) []ir.Stmt {
	var body []ir.Stmt
	if s.Contracts {
		for _, claim := range call.Action.Requires {
			body = append(body, Demand(claim, call.Args, call.Action.Name+" requires "+claim.Name+", which is false")...)
		}
		call.Ensures = demandEnsures
	}
	run := s.Layer.Covering(call.Run(s.Gates), s.Tests...)
	if s.Finishes {
		run = MustEnd(run) // an action that spins holds up every thread
	}
	return append(body, ir.Rewrite(run, s.waitInPlaceOfCut)...)
}

func (s *System) waitInPlaceOfCut(stmt ir.Stmt) ([]ir.Stmt, bool) {
	if _, isCut := stmt.(*ir.Cut); isCut && s.RunsOut {
		return []ir.Stmt{ir.Stop()}, true
	}
	return nil, false
}

func demandEnsures(e *ir.Ensures) []ir.Stmt { return Demand(e.Claim, e.Args, e.Claim.Name+" is false") }

// post leaves a call pending, unless nothing could come of it.
func (s *System) post(call Call) []ir.Stmt {
	if !s.mattersLate(call.Action) {
		return nil
	}
	return s.pend(task{action: call.Action}, call)
}

// mattersLate reports whether an action whose results nobody hears can still change the state or fail.
func (s *System) mattersLate(action *ir.Func) bool {
	return Writes(action) || s.Gates == Checked && HasGate(action) || s.Contracts && len(Claims(action)) > 0
}

// postEntry leaves a call of an entry point pending. What is assumed of it is assumed when it lands, too.
func (s *System) postEntry(entry string, call Call) []ir.Stmt {
	return s.pend(task{call.Action, entry}, call)
}

// task is an action that lands late, and the entry point that it was called as, if any.
type task struct {
	action *ir.Func
	entry  string
}

func (s *System) pend(t task, call Call) []ir.Stmt {
	if s.tasks[t] == nil {
		params := ir.Twins(t.action.Params)
		landing := Call{At: call.At, Action: t.action, Args: ir.ReadAll(params), Results: ir.Twins(t.action.Results), Late: true}
		var admitted []ir.Stmt
		if t.entry != "" {
			admitted = s.admit(t.entry, landing)
		}
		s.tasks[t] = &ir.Func{Name: t.action.Name, Params: params, Body: append(admitted, s.perform(landing)...)}
	}
	return []ir.Stmt{&ir.Post{At: call.At, Task: s.tasks[t], Args: call.Args}}
}
