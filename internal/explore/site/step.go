package site

import (
	"context"
	"fmt"
	"net/url"
	"slices"
	"strconv"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/explore/diagram"
	"github.com/movercheck/movercheck/internal/explore/stepper"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/report"
)

// stepperPage is the stepper at one state of one run.
type stepperPage struct {
	*stepper.View
	Query         url.Values
	Starts        []choice
	Obligation    *report.Obligation // whose run it opened with
	Listed        bool               // that has a page
	Sequence      *sequence
	Timeline      *diagram.Timeline
	Tests         *sequence // the steps of a test that the state fails
	Diamond       *diagram.Diamond
	Back, Forward route
	SwapHere      route // to swap the move that led here with the one before
}

// To is the route of another run of the same system. The further pairs are as for to.
func (p *stepperPage) To(moves string, pairs ...any) route {
	return to("stepper", append([]any{"id", p.Query.Get("id"), "layer", p.Query.Get("layer"), "moves", moves}, pairs...)...)
}

// Stand is the route of a run, seen after so many moves.
func (p *stepperPage) Stand(moves string, at int, pairs ...any) route {
	return p.To(moves, append([]any{"at", strconv.Itoa(at)}, pairs...)...)
}

func (s *Site) stepperPage(ctx context.Context, query url.Values) (string, any, error) {
	system, err := s.system(ctx, query)
	if err != nil {
		return "", nil, err
	}
	request := stepper.Request{Moves: query.Get("moves"), More: query.Get("more"), Filter: query.Get("q")}
	request.Swap, _ = strconv.Atoi(query.Get("swap"))
	if at, err := strconv.Atoi(query.Get("at")); err == nil {
		request.At = &at
	}
	v, err := system.View(ctx, request)
	if err != nil {
		return "", nil, err
	}
	p := &stepperPage{View: v, Query: query, Timeline: diagram.NewTimeline(v.History)}
	if item, found := s.itemOf(query.Get("id")); found {
		_, p.Listed = s.items[item.Entry.ID]
		p.Obligation = item.Entry
	}
	p.Starts = []choice{{"the real program", "stepper", p.Obligation == nil && query.Get("layer") == ""}}
	for _, l := range s.Scopes[0].Layers {
		p.Starts = append(p.Starts, choice{"any action of " + l.Name, to("stepper", "layer", l.Name), p.Obligation == nil && query.Get("layer") == l.Name})
	}
	if v.At > 0 {
		p.Back = p.Stand(v.Moves, v.At-1)
	}
	if v.At > 0 && v.Run[v.At-1].Swappable {
		p.SwapHere = p.Stand(v.Moves, v.At, "swap", v.At-1)
	}
	if v.At+1 < len(v.Run) {
		p.Forward = p.Stand(v.Moves, v.At+1)
	}
	if v.Bad != nil {
		p.Tests = sequenceOf(v.Bad.Steps)
	}
	if swap := v.Swap; swap != nil {
		p.Diamond = diagram.NewDiamond(swap.From, swap.Run, swap.Swapped, swap.Cells, swap.Outcome == stepper.Commute)
	}
	p.drawRun()
	return "Stepper", p, nil
}

func (p *stepperPage) drawRun() {
	var steps []report.Step
	for i, move := range p.Run {
		if steps = append(steps, move.Steps...); i+1 == p.Cycle {
			steps = append(steps, report.Step{Kind: report.Repeats})
		}
	}
	p.Sequence = sequenceOf(steps)
	next := 0
	for i, move := range p.Run {
		for j := range move.Steps {
			row := &p.Sequence.Rows[next]
			row.Number, row.Go, row.Continues, row.Current, row.Future = i, p.Stand(p.Moves, i), j > 0, i == p.At, i > p.At
			if next++; move.Swappable && j == len(move.Steps)-1 {
				row.Swap = p.Stand(p.Moves, i+1, "swap", i)
			}
		}
	}
}

// itemOf finds an obligation, or one of the further searches that the report tells of.
func (s *Site) itemOf(id string) (check.Item, bool) {
	if i := slices.IndexFunc(s.Asides, func(item check.Item) bool { return item.Entry.ID == id && item.Run != nil }); i >= 0 {
		return s.Asides[i], true
	}
	item, found := s.items[id]
	return item, found
}

// system is what a query asks to step through: an obligation's run, a layer's actions, or the real program.
func (s *Site) system(ctx context.Context, query url.Values) (*stepper.System, error) {
	key := to("", "id", query.Get("id"), "layer", query.Get("layer"))
	if system, known := s.systems.Load(key); known {
		return system.(*stepper.System), nil
	}
	l, err := s.layer(url.Values{"layer": query["layer"]})
	if err != nil {
		return nil, err
	}
	var system *stepper.System
	switch {
	case query.Get("id") != "":
		if system, err = s.systemOf(ctx, query.Get("id")); err != nil {
			return nil, err
		}
	case query.Get("layer") != "":
		system = stepper.Actions(l)
	default:
		system = stepper.Program(s.Scopes[0])
	}
	s.systems.Store(key, system)
	return system, nil
}

func (s *Site) systemOf(ctx context.Context, id string) (*stepper.System, error) {
	item, found := s.itemOf(id)
	var trace *eval.Trace
	switch {
	case !found:
	case item.Run != nil && item.Search != nil:
		return stepper.OfSearch(item.Obligation, item.Run), nil
	case item.Run != nil && item.Entry.Counterexample != nil:
		var err error
		if trace, err = eval.ReplayLocal(item.Local, item.Run); err != nil {
			return nil, fmt.Errorf("%w run within its scope: %w", errNotFound, err)
		}
	default:
		e, err := s.explanation(ctx, item)
		if err != nil {
			return nil, err
		}
		if trace = e.Trace; trace != nil && e.Example.Attempt != nil {
			trace = before(trace, e.Example.Attempt.Title)
		}
	}
	if trace == nil {
		return nil, notFound("run", id)
	}
	return stepper.OfLocal(item.Proof.Layers[item.Layer], trace), nil
}

// before cuts a worked example's trace at the remark that opens its matching run.
func before(trace *eval.Trace, remark string) *eval.Trace {
	for i, e := range trace.Events {
		if note, ok := e.Stmt.(*ir.Note); ok && note.Kind == ir.Told && note.Func.Name == remark {
			return &eval.Trace{Start: trace.Start, Events: trace.Events[:i]}
		}
	}
	return trace
}
