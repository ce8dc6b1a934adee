package check

import (
	"maps"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/diag"
	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/prooffile"
	"github.com/movercheck/movercheck/internal/report"
)

// maxRestsOn keeps a report's size in step with its number of obligations.
const maxRestsOn = 4

// conclude draws the proof's verdict from those of its obligations. A merge calls it too, so
// whatever follows from several obligations belongs here, and may use only what a shard's report has.
func (p *plan) conclude() {
	p.demandOneRange()
	r := p.report
	if r.Verdict = obligation.Holds; r.Engine == fuzzEngine {
		r.Verdict = obligation.Tested
	}
	for i := range r.Layers {
		r.Layers[i].Verdict, r.Layers[i].RestsOn = r.Verdict, nil
	}
	failed := slices.DeleteFunc(slices.Clone(p.tasks), func(t *task) bool { return t.entry.Verdict.Passes() })
	for _, t := range p.tasks {
		r.Obligations, r.Verdict = append(r.Obligations, t.entry), obligation.Worse(r.Verdict, t.entry.Verdict)
		layer := &report.Layer{} // for a search that belongs to none
		if r.Reduced && t.layer < len(r.Layers) {
			layer = &r.Layers[t.layer]
			layer.Verdict = obligation.Worse(layer.Verdict, t.entry.Verdict)
		}
		for _, other := range failed {
			if len(t.entry.RestsOn) < maxRestsOn && t.restsOn(other) {
				t.entry.RestsOn = append(t.entry.RestsOn, other.entry.ID)
				if other.layer < t.layer && len(layer.RestsOn) < maxRestsOn && !slices.Contains(layer.RestsOn, other.entry.ID) {
					layer.RestsOn = append(layer.RestsOn, other.entry.ID)
				}
			}
		}
	}
	if p.expect != nil {
		r.Expectation = compare(p.expect, r.Obligations)
	}
}

// compare wants each expectation met, and each refutation expected, resting on another, or beyond the scope that the expectation is about.
func compare(expected []string, obligations []*report.Obligation) *report.Expectation {
	e := &report.Expectation{}
	refuted := slices.DeleteFunc(slices.Clone(obligations), func(o *report.Obligation) bool { return o.Verdict != obligation.Refuted })
	for _, want := range expected {
		e.Expected = append(e.Expected, want)
		if !slices.ContainsFunc(refuted, func(o *report.Obligation) bool { return meets(o, want) }) {
			e.Missing = append(e.Missing, want)
		}
	}
	for _, o := range refuted {
		if len(o.RestsOn) == 0 && !o.OutsideScope && !slices.ContainsFunc(expected, func(want string) bool { return meets(o, want) }) {
			e.Unexpected = append(e.Unexpected, o.ID)
		}
	}
	return e
}

// meets reports whether the obligation has the wanted rule, and each wanted subject as often as it is named.
func meets(o *report.Obligation, want string) bool {
	words, subjects := strings.Fields(want), slices.Clone(o.Subjects)
	for _, word := range words[1:] {
		i := slices.Index(subjects, word)
		if i < 0 {
			return false
		}
		subjects = slices.Delete(subjects, i, i+1)
	}
	return o.Rule == words[0]
}

func checkExpected(expected []prooffile.Name, model *ir.Model) error {
	var names []string
	for _, r := range rules[:ruleOrder("vacuity")] {
		names = append(names, r.name)
	}
	subjects := slices.Sorted(maps.Keys(model.Predicates))
	for _, fn := range append(slices.Clip(model.Funcs), model.Init) {
		if fn != nil {
			subjects = append(subjects, fn.Name)
		}
	}
	for _, field := range model.Fields {
		subjects = append(subjects, field.Name)
	}
	for _, want := range expected {
		words := append(strings.Fields(want.Text), "")
		if !slices.Contains(names, words[0]) {
			return diag.Errorf(want.Pos, "no rule %q can refute a proof; %s", words[0], diag.Suggest(words[0], names))
		}
		for _, word := range words[1 : len(words)-1] {
			if !slices.Contains(subjects, word) {
				return diag.Errorf(want.Pos, "the proof has no action, procedure or predicate %q; %s", word, diag.Suggest(word, subjects))
			}
		}
	}
	return nil
}
