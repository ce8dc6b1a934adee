package site

import (
	"context"
	"net/url"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/ir"
	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
	"github.com/movercheck/movercheck/internal/report"
)

const (
	maxFailures = 12 // that the overview lists
	maxNames    = 12 // in one list of actions
)

// overview is the proof as a chain of layers, and why it fails if it does.
type overview struct {
	*report.Proof
	Start, Goal  *end
	Chain        []link
	First        *obligationPage
	Failures     []*report.Obligation // after the first
	MoreFailures int
	Protocol     *run // the follow-up's
	Weaker       *run // under the next weaker delivery
	Cuts         int64
	Text         string
}

// end is the program at one end of the chain.
type end struct {
	Title string
	Names []string
	More  int
	Doubt string // why the chain does not reach it
}

// link is one layer of the chain.
type link struct {
	report.Layer
	Standing standing
	Rules    []tally
	Scopes   []tally
	Matrix   bool // it has claims about movers
	Blocks   bool // it has procedures
	Beside   bool // it has further claims about runs, which do not lead to the goal
}

// tally is some of a layer's obligations.
type tally struct {
	Name     string
	Count    int
	Standing standing
	To       route
	Ranges   []report.Range
}

func (s *Site) overview(context.Context, url.Values) (string, any, error) {
	o := &overview{Proof: s.Report, Text: (&report.Report{Proofs: []*report.Proof{s.Report}}).Text()}
	for _, entry := range s.Report.Obligations {
		o.Cuts += entry.Cuts
	}
	layers := s.Report.Layers
	if !s.Report.Reduced {
		for _, entry := range s.Report.Obligations {
			if !slices.ContainsFunc(layers, func(l report.Layer) bool { return l.Name == entry.Layer }) {
				layers = append(layers, report.Layer{Name: entry.Layer})
			}
		}
	}
	for i, layer := range layers {
		o.Chain = append(o.Chain, s.linkOf(i, layer))
	}
	if len(s.Scopes) > 0 {
		o.Start, o.Goal = newEnd("Real actions", namesOf(s.Scopes[0].Real.Actions)), s.goal()
	}
	for _, l := range o.Chain {
		switch {
		case o.Goal == nil || l.Beside:
		case !l.Standing.Verdict.Passes():
			o.Goal.Doubt = "not proved"
		case l.Standing.Verdict == obligation.Tested && o.Goal.Doubt == "":
			o.Goal.Doubt = "only tested"
		}
	}
	failures := byUrgency(s.where(func(o *report.Obligation) bool { return !o.Verdict.Passes() }))
	if len(failures) > 0 {
		o.First = s.outline(s.items[failures[0].ID])
		told := map[string]bool{headline(failures[0]): true} // a further scope often repeats a failure
		for _, failure := range failures {
			if !told[headline(failure)] && len(o.Failures) < maxFailures {
				o.Failures, told[headline(failure)] = append(o.Failures, failure), true
			}
		}
		o.MoreFailures = len(failures) - 1 - len(o.Failures)
	}
	if f := s.Report.FollowUp; f != nil && f.Failure != nil {
		o.Protocol = s.runOf(f.Failure, f.Failure.Counterexample)
	}
	if r := s.Report.Replicated; r != nil && r.Failure != nil && r.Weakest != "" && !slices.Contains(s.Report.Obligations, r.Failure) {
		o.Weaker = s.runOf(r.Failure, r.Failure.Counterexample)
	}
	return "Proof", o, nil
}

func (s *Site) linkOf(index int, layer report.Layer) link {
	own := s.where(func(o *report.Obligation) bool { return o.Layer == layer.Name })
	l := link{Layer: layer, Standing: shown(layer.Standing()), Beside: layer.Name == report.RunsLayer && s.Report.Replicated == nil}
	if layer.Verdict == "" { // it only groups the searches of a check without reduction
		l.Standing = standingOf(own...)
	}
	tallies := func(key string, of func(*report.Obligation) string) (all []tally) {
		groups := map[string][]*report.Obligation{}
		for _, o := range own {
			if groups[of(o)] = append(groups[of(o)], o); len(groups[of(o)]) == 1 {
				all = append(all, tally{Name: of(o), To: to("obligations", "layer", layer.Name, key, of(o))})
			}
		}
		for i, t := range all {
			all[i].Count, all[i].Standing = len(groups[t.Name]), standingOf(groups[t.Name]...)
		}
		return all
	}
	l.Rules = tallies("rule", func(o *report.Obligation) string { return o.Rule })
	l.Scopes = tallies("sweep", func(o *report.Obligation) string { return o.Sweep })
	for i, t := range l.Scopes {
		if l.Scopes[i].Ranges = s.scopeOf(t.Name); t.Name != "" {
			l.Scopes[i].Ranges = slices.DeleteFunc(slices.Clone(s.scopeOf(t.Name)), func(r report.Range) bool { return slices.Contains(s.scopeOf(""), r) })
		}
	}
	if s.Report.Reduced && len(s.Scopes) > 0 && index < len(s.Scopes[0].Layers) {
		l.Matrix, l.Blocks = s.claimsSwaps(s.Scopes[0].Layers[index]), len(s.Scopes[0].Layers[index].Procedures) > 0
	}
	return l
}

// goal is what the last layer leaves of the program, or what is promised of it.
func (s *Site) goal() *end {
	proof := s.Scopes[0]
	specs := func(steps []program.Step) (names []string) {
		for _, step := range steps {
			names = append(names, step.To.Name)
		}
		return names
	}
	switch last := proof.Last(); {
	case len(last.Operations) > 0:
		return newEnd("Linearizable to", specs(last.Operations))
	case proof.Replicated != nil:
		return newEnd("Replicas agree on", namesOf(proof.Replicated.Parts(ir.PartQuery)))
	case !s.Report.Reduced:
		return nil
	case len(last.Refinements) > 0:
		return newEnd("One step of", specs(last.Refinements))
	case len(last.Always) > 0:
		return newEnd("Always", namesOf(last.Always))
	case len(last.Procedures) > 0:
		return newEnd("Atomic blocks of", namesOf(last.Reduced()))
	}
	return nil
}

func newEnd(title string, names []string) *end {
	listed := min(len(names), maxNames)
	return &end{Title: title, Names: names[:listed], More: len(names) - listed}
}

func namesOf(funcs []*ir.Func) []string {
	names := make([]string, len(funcs))
	for i, fn := range funcs {
		names[i] = fn.Name
	}
	return names
}

// gloss says what a kind of claim means.
func gloss(kind string) string {
	return map[string]string{
		"invariants": "true after every action", "contracts": "Requires and Ensures are kept",
		"abstracts": "an action gives way to a looser one", "movers": "can swap with other threads’ steps",
		"shapes": "the calls, with a bar for each yield", "refines": "a procedure becomes one step", "hides": "gone from later layers",
		"linearizable": "each call seems to happen at one instant", "idempotent": "safe to send twice", "always": "true in every state reached",
		"commute": "effects apply in any order", "converges": "replicas answer alike", "sometimes": "some run makes it true",
	}[kind]
}

// letter is a piece of a shape: a mover's letter, or the text between such.
type letter struct{ Mover, Text string }

// letters splits a claim such as "Read: N | R* L*" or "Query: right", so that its mover types can be drawn.
func letters(kind, item string) []letter {
	name, rest, found := strings.Cut(item, ": ")
	switch {
	case found && kind == "movers":
		return []letter{{Mover: strings.ToUpper(rest[:1])}, {Text: " " + name}}
	case !found || kind != "shapes":
		return []letter{{Text: item}}
	}
	all := []letter{{Text: name + " "}}
	for _, r := range rest {
		if strings.ContainsRune("RLBN", r) {
			all = append(all, letter{Mover: string(r)})
		} else {
			all = append(all, letter{Text: string(r)})
		}
	}
	return all
}
