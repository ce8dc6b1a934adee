package check

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/front"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
	"github.com/movercheck/movercheck/internal/prooffile"
	"github.com/movercheck/movercheck/internal/report"
	"github.com/movercheck/movercheck/movers"
	"github.com/movercheck/movercheck/refine"
)

// plan is one proof file, ready to be decided.
type plan struct {
	report       *report.Proof
	source       *prooffile.Proof
	model        *ir.Model
	instances    []instance
	tasks        []*task
	expect       []string
	asides       map[string]*report.Aside
	refutedAside []*task
	inputs       *front.Inputs // set if the report may be kept
	implied      []implied
	spent        time.Duration
}

// instance is the proof in one of its scopes.
type instance struct {
	*program.Proof
	sweep string // how the scope differs from the proof's own
}

// task is an obligation and its line of the report.
type task struct {
	obligation.Obligation
	entry *report.Obligation
	layer int
	// standsAlone marks a search of the real program, which rests on no other obligation.
	standsAlone                 bool
	searchesReal, seeksBadState bool // as in report.Slot
	proof                       *program.Proof
	scope                       ir.Scope // its own; a witness may need a wider one
	// witness is the run behind a counterexample or a `sometimes`.
	witness *obligation.Witness
	// replicated is the type that it is about, or nil.
	replicated *program.Replicated
	// repeatsJoint marks all but the first task of a joint search, so that its work is counted once.
	repeatsJoint bool

	// isAside marks a task that explains a verdict. What it finds is told as a fact about the scope, so it is decided exhaustively.
	isAside bool

	// full is the obligation as its rule made it, while Local is only its core.
	full *obligation.Local

	shard   int
	parts   []*task
	whole   *task // if this is one of those
	part    part
	refuted atomic.Bool
}

func makePlan(ctx context.Context, loader *front.Loader, path string, overrides []prooffile.ScopeEntry, noReduce bool) (*plan, error) {
	source, err := prooffile.Read(path)
	if err != nil {
		return nil, err
	}
	model, err := loader.Load(ctx, request(source))
	if err != nil {
		return nil, err
	}
	p := &plan{source: source, model: model, report: &report.Proof{File: path, Reduced: !noReduce && !source.Unreduced}}
	if source.Replicated != nil && !p.report.Reduced {
		source.Replicated.ForSearchesAlone()
	}
	if err := p.instantiate(model, source, overrides); err != nil {
		return nil, err
	}
	first := p.instances[0].Proof
	if !claimsAnything(first) {
		return nil, diag.Errorf(source.Layers[0].Pos, "this proof claims nothing, and its model has no procedure or contract to check; "+
			"add `invariants`, `movers`, `refines`, `linearizable` or `always`")
	}
	if err := checkExpected(source.Expect, model); err != nil {
		return nil, err
	}
	if source.Unreduced || !noReduce {
		// A refutation that is expected of a claim says nothing about a search that uses none.
		for _, want := range source.Expect {
			p.expect = append(p.expect, want.Text)
		}
	}
	p.listTasks(p.report.Reduced)
	p.describe(first)
	return p, nil
}

func (p *plan) listTasks(reduced bool) {
	for _, in := range p.instances {
		p.tasks = append(p.tasks, in.tasks(reduced)...)
	}
	numberRepeats(p.tasks)
}

// numberRepeats gives each task an id of its own. Workers and merges know an obligation by nothing else.
func numberRepeats(tasks []*task) {
	uses := map[string]int{}
	for _, t := range tasks {
		id := t.entry.ID
		if uses[id]++; uses[id] > 1 {
			name, _, _ := strings.Cut(id, "@")
			t.entry.ID = fmt.Sprintf("%s/%d%s", name, uses[id], id[len(name):])
		}
	}
}

// unprepared stands for a proof whose obligations could not even be listed within the limits.
func unprepared(path string, cause error) *plan {
	entry := &report.Obligation{
		ID: "vacuity", Rule: "vacuity", Subjects: []string{}, Claim: "the proof can be set up in its scope", Position: diag.Pos{File: path},
		Verdict: obligation.Undecided, Engine: textEngine, Message: cause.Error(), Hint: "Shrink the largest type of the scope, or raise --timeout or --memory.",
	}
	return &plan{report: &report.Proof{File: path, Reduced: true, Scopes: [][]report.Range{}}, tasks: []*task{{entry: entry}}}
}

func request(source *prooffile.Proof) front.Request {
	r := front.Request{Model: source.Model.Text, Dir: source.ModelDir, Pos: source.Model.Pos}
	for _, name := range source.Replace {
		r.Replace = append(r.Replace, front.Source(name))
	}
	for _, name := range source.Omit {
		r.Omit = append(r.Omit, front.Name(name))
	}
	for _, name := range source.Predicates() {
		r.Predicates = append(r.Predicates, front.Name(name))
	}
	return r
}

// instantiate builds the proof in its own scope and in each other one that it sweeps.
func (p *plan) instantiate(model *ir.Model, source *prooffile.Proof, overrides []prooffile.ScopeEntry) error {
	for _, sweep := range slices.Insert(slices.Clone(source.Sweep), 0, nil) {
		if _, err := prooffile.ResolveScope(model, sweep); err != nil {
			return err
		}
		scope, err := prooffile.ResolveScope(model, source.Scope, sweep, overrides)
		if err != nil {
			return err
		}
		ranges := rangesOf(scope, slices.Concat(source.Scope, sweep, overrides), model)
		if slices.ContainsFunc(p.report.Scopes, func(seen []report.Range) bool { return slices.Equal(seen, ranges) }) {
			continue
		}
		proof, err := program.Build(model, source, scope)
		if err != nil {
			return err
		}
		p.report.Scopes = append(p.report.Scopes, ranges)
		var differences []string
		for _, r := range ranges {
			if !slices.Contains(p.report.Scopes[0], r) {
				differences = append(differences, r.Type+"="+r.Values)
			}
		}
		p.instances = append(p.instances, instance{proof, strings.Join(differences, ",")})
	}
	return nil
}

// rangesOf lists the types that the proof names, in its order, then those of the state that range over their constants.
func rangesOf(scope ir.Scope, entries []prooffile.ScopeEntry, model *ir.Model) []report.Range {
	ranges := []report.Range{}
	add := func(name string, t *ir.Type) {
		if r := (report.Range{Type: name, Values: scope[t].Format(t)}); !slices.Contains(ranges, r) {
			ranges = append(ranges, r)
		}
	}
	for _, e := range entries {
		if t := model.Scalars[e.Type.Text]; t != nil {
			add(t.Name, t)
		} else {
			add(e.Type.Text, ir.SeqLength)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(model.Scalars)) {
		t := model.Scalars[name]
		if len(t.Constants) > 0 && slices.ContainsFunc(model.Fields, func(field *ir.Var) bool { return field.Type.Contains(t) }) {
			add(t.Name, t)
		}
	}
	return ranges
}

func claimsAnything(p *program.Proof) bool {
	return p.Replicated != nil || p.Runs.Any() || slices.ContainsFunc(p.Layers, func(l *program.Layer) bool {
		moves := slices.ContainsFunc(l.Actions, func(action *ir.Func) bool { return l.Mover(action) != program.NonMover })
		ensures := slices.ContainsFunc(l.Actions, func(action *ir.Func) bool { return ir.Has[*ir.Ensures](action.Body) })
		return moves || ensures || len(l.Invariants)+len(l.Always)+len(l.Idempotent)+len(l.Abstractions)+len(l.Operations)+len(l.Procedures) > 0
	})
}

func (in instance) tasks(reduced bool) []*task {
	var all, searches []*task
	for i, l := range in.Layers {
		if !reduced {
			break
		}
		obligations := slices.Concat(movers.Obligations(l), refine.Obligations(in.Proof, l))
		if r := in.Replicated; r != nil {
			obligations = slices.Concat(obligations, movers.Effects(r), refine.MergeLaws(r))
		}
		all = append(all, in.enlist(obligations, l.Name, i)...)
	}
	if r := in.Replicated; r != nil {
		searches = in.enlist(refine.Delivered(r, reduced), report.RunsLayer, len(in.Layers))
	} else if !reduced {
		searches = in.enlist(refine.Unreduced(in.Proof, in.Search), "unreduced", 0)
	}
	searches = append(searches, in.enlist(refine.Runs(in.Proof), report.RunsLayer, len(in.Layers))...)
	for _, t := range searches {
		t.standsAlone, t.searchesReal = true, true
	}
	return append(all, searches...)
}

func (in instance) enlist(obligations []obligation.Obligation, layerName string, layer int) []*task {
	slices.SortStableFunc(obligations, func(a, b obligation.Obligation) int { return ruleOrder(a.Rule) - ruleOrder(b.Rule) })
	tasks := make([]*task, len(obligations))
	for i, o := range obligations {
		id := strings.Join(slices.DeleteFunc(slices.Concat([]string{layerName, o.Rule}, o.Subjects, []string{o.Detail}), isEmpty), "/")
		if in.sweep != "" {
			id += "@" + in.sweep
		}
		tasks[i] = &task{Obligation: o, layer: layer, proof: in.Proof, replicated: in.Replicated, entry: &report.Obligation{
			ID: id, Layer: layerName, Sweep: in.sweep, Rule: o.Rule, Subjects: append([]string{}, o.Subjects...), Claim: o.Claim, Position: o.Pos,
		}}
		if tasks[i].needsEngine() {
			tasks[i].scope = worldOf(&o).Scope
		}
		tasks[i].searchesReal = o.Rule == "safety" && layer == 0 && len(in.Layers[0].Abstractions) == 0
		tasks[i].seeksBadState = o.Search != nil && !o.Wanted
		tasks[i].repeatsJoint = o.Joint != nil && slices.ContainsFunc(obligations[:i], func(earlier obligation.Obligation) bool { return earlier.Joint == o.Joint })
	}
	return tasks
}

func (in instance) enlistAside(obligations []obligation.Obligation, name string) []*task {
	tasks := in.enlist(obligations, name, 0)
	numberRepeats(tasks)
	for _, t := range tasks {
		t.isAside = true
	}
	return tasks
}

func isEmpty(text string) bool { return text == "" }
