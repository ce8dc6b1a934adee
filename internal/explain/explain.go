// Package explain says what an obligation means, shows it at work, and teaches the rules.
//
// Nothing here bears on a verdict. An example is a run that the engine found
// and the reference evaluator replayed.
package explain

import (
	"context"
	"slices"

	"github.com/movercheck/movercheck/internal/check"
	"github.com/movercheck/movercheck/internal/eval"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
	"github.com/movercheck/movercheck/internal/report"
)

// The kinds of obligation.
const (
	Local  = "local"
	Search = "search"
	Static = "static"
)

// Explanation is one obligation, for someone who does not know its rule.
type Explanation struct {
	Obligation *report.Obligation `json:"obligation"`
	Kind       string             `json:"kind"`
	Statement  string             `json:"statement"`
	Assumes    []Premise          `json:"assumes"`
	RestsOn    []Support          `json:"restsOn"`
	Sources    []Source           `json:"sources"`
	// Example is a run of an obligation that holds. Its Attempt, if any, is the run that matches.
	Example *report.Counterexample `json:"example,omitempty"`
	Remark  string                 `json:"remark,omitempty"` // what the example shows, or why there is none
	Trace   *eval.Trace            `json:"-"`                // the replay behind a local Example, the matching run included
}

// Support is the obligations of one rule and layer that another rests on.
type Support struct {
	Layer   string             `json:"layer"`
	Rule    string             `json:"rule"`
	Verdict obligation.Verdict `json:"verdict"` // the worst
	IDs     []string           `json:"ids"`     // the first has that verdict
	// Rests is set if some of them rest in turn on one that does not hold.
	Rests bool `json:"rests,omitempty"`
}

// Standing is that of the worst.
func (s Support) Standing() report.Standing {
	return report.Standing{Verdict: s.Verdict, Rests: s.Rests && s.Verdict.Passes()}
}

// Outline explains an item without running an engine, so it has no worked example.
func Outline(checked *check.Checked, item check.Item) *Explanation {
	s := subjectOf(checked, item)
	e := &Explanation{
		Obligation: item.Entry, Kind: s.kind(), Statement: s.statement(),
		Assumes: s.premises(), RestsOn: supportOf(checked, item), Sources: []Source{},
	}
	for _, fn := range s.funcs {
		source, found := SourceOf(checked, fn)
		if found && !slices.Contains(e.Sources, source) {
			e.Sources = append(e.Sources, source)
		}
	}
	return e
}

// Of explains an item, with a worked example if it holds. An error is a fault in the checker.
func Of(ctx context.Context, checked *check.Checked, item check.Item) (*Explanation, error) {
	e := Outline(checked, item)
	if !item.Entry.Verdict.Passes() {
		return e, nil
	}
	example, err := subjectOf(checked, item).example(ctx)
	e.Example, e.Trace, e.Remark = example.run, example.trace, example.remark
	return e, err
}

// subject is an item and the parts of the model that it is about.
type subject struct {
	check.Item
	checked *check.Checked
	layer   *program.Layer // nil if the proof could not be set up
	funcs   []*ir.Func     // those of Subjects that name one
}

func subjectOf(checked *check.Checked, item check.Item) subject {
	s := subject{Item: item, checked: checked}
	if item.Proof == nil {
		return s
	}
	if s.layer = item.Proof.Real; !checked.SearchesRealProgram(item) {
		s.layer = item.Proof.Layers[item.Layer]
	}
	known := slices.Concat(s.layer.Actions, s.layer.Procedures, []*ir.Func{s.layer.Init})
	for _, step := range s.layer.Abstractions {
		known = append(known, step.From)
	}
	known = append(known, checked.Model.Funcs...)
	for _, name := range item.Subjects {
		if i := slices.IndexFunc(known, func(fn *ir.Func) bool { return fn.Name == name }); i >= 0 {
			s.funcs = append(s.funcs, known[i])
		} else if predicate := checked.Model.Predicates[name]; predicate != nil {
			s.funcs = append(s.funcs, predicate)
		}
	}
	for _, fn := range s.funcs {
		if fn.Effect != "" && s.Rule == "commutativity" {
			s.funcs = append(s.funcs, s.layer.Callee(fn.Effect))
		}
	}
	if s.Rule == "linearizability" {
		for _, operation := range item.Proof.Last().Operations {
			s.funcs = append(s.funcs, operation.To)
		}
	}
	return s
}

func (s subject) kind() string {
	switch {
	case s.Local != nil:
		return Local
	case s.Search != nil:
		return Search
	}
	return Static
}

// swaps reports whether the item is about two calls that a mover claim lets the proof exchange.
func (s subject) swaps() bool { return s.Rule == "commutativity" && len(s.funcs) == 2 }

// dropsCall reports whether the obligation keeps the gate of a call that the proof leaves out of a run.
func (s subject) dropsCall() bool { return s.Detail == "late-arm" || s.Detail == "abandoned" }

func supportOf(checked *check.Checked, item check.Item) []Support {
	all := []Support{}
	for _, other := range checked.RestsOn(item) {
		e := other.Entry
		if n := len(all); n == 0 || all[n-1].Layer != e.Layer || all[n-1].Rule != e.Rule {
			all = append(all, Support{Layer: e.Layer, Rule: e.Rule, Verdict: obligation.Holds})
		}
		group := &all[len(all)-1]
		if worst := obligation.Worse(group.Verdict, e.Verdict); worst == group.Verdict {
			group.IDs = append(group.IDs, e.ID)
		} else {
			group.Verdict, group.IDs = worst, slices.Insert(group.IDs, 0, e.ID)
		}
		group.Rests = group.Rests || len(e.RestsOn) > 0
	}
	return all
}
