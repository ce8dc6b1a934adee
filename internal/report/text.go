package report

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/movercheck/movercheck/internal/obligation"
)

// maxShown is how many counterexamples, or reasons for no verdict, the text gives for one proof.
const maxShown = 8

// Text is the report for people: each proof's failures, then its summary.
func (r *Report) Text() string { return r.Sheet().String() }

// Sheet is Text, laid out so that it can be coloured.
func (r *Report) Sheet() *Sheet {
	sheet := &Sheet{}
	p := &sheet.page
	for i, proof := range r.Proofs {
		if i > 0 {
			p.line("")
		}
		p.refutations(proof)
		p.doubts(proof)
		p.followUp(proof)
		p.nextWeaker(proof)
		start := p.Len()
		p.summary(proof)
		p.mark(start, StyleOf(proof.Outcome()), standing(proof), proof.File+": ")
		for _, layer := range proof.Layers {
			p.mark(start, layer.Standing().Style(), layer.Standing().String(), "  layer "+layer.Name+": ")
		}
	}
	return sheet
}

func with(proof *Proof, verdict obligation.Verdict) []*Obligation {
	return slices.DeleteFunc(slices.Clone(proof.Obligations), func(o *Obligation) bool { return o.Verdict != verdict })
}

// once drops an obligation that a further scope or a later layer only repeats.
func once(all []*Obligation) []*Obligation {
	seen := map[string]bool{}
	return slices.DeleteFunc(all, func(o *Obligation) bool {
		id := strings.TrimPrefix(strings.TrimSuffix(o.ID, "@"+o.Sweep), o.Layer) + o.Message
		defer func() { seen[id] = true }()
		return seen[id]
	})
}

func (p *page) headline(o *Obligation) {
	sweep := ""
	if o.Sweep != "" {
		sweep = " (with " + o.Sweep + ")"
	}
	p.spans(Span{Strong, o.Position.String() + ":"}, Span{Plain, " "}, Span{Bad, o.Message + sweep}, Span{Plain, " [" + o.Rule + "]"})
}

func (p *page) refutation(o *Obligation) {
	p.headline(o)
	p.counterexample(o.Counterexample, o.Position)
	p.paragraph("  ", o.Hint)
	if len(o.RestsOn) > 0 {
		p.paragraph("  ", "This rests on "+o.RestsOn[0]+", which does not hold: mend that first.")
	}
	p.line("")
}

func (p *page) refutations(proof *Proof) {
	var rest []*Obligation
	var shown []*Obligation
	for _, o := range once(with(proof, obligation.Refuted)) {
		// A failure that may only follow from another gets one counterexample for its rule, and no run is told twice.
		repeats := func(earlier *Obligation) bool {
			a, b := earlier.Counterexample, o.Counterexample
			return len(o.RestsOn) > 0 && earlier.Rule == o.Rule || a.Failure != nil && reflect.DeepEqual(a.Failure, b.Failure) && reflect.DeepEqual(a.Steps, b.Steps)
		}
		if len(shown) == maxShown || slices.ContainsFunc(shown, repeats) {
			rest = append(rest, o)
			continue
		}
		p.refutation(o)
		shown = append(shown, o)
	}
	for _, o := range rest {
		p.headline(o)
	}
	if len(rest) > 0 {
		p.line("  --format json has the counterexamples of these.\n")
	}
}

// doubts tells of the undecided obligations, together where they have one reason.
func (p *page) doubts(proof *Proof) {
	undecided := slices.DeleteFunc(once(with(proof, obligation.Undecided)), func(o *Obligation) bool {
		return o.Rule == "vacuity" && len(o.RestsOn) > 0 && proof.Verdict == obligation.Refuted
	})
	for shown := 0; len(undecided) > 0 && shown < maxShown; shown++ {
		first, before := undecided[0], len(undecided)
		undecided = slices.DeleteFunc(undecided, func(o *Obligation) bool { return o.Message == first.Message })
		p.spans(Span{Strong, first.Position.String() + ":"}, Span{Plain, " "}, Span{Doubtful, "undecided:"}, Span{Plain, " " + first.Message + " [" + first.Rule + "]"})
		open := "Still to be shown: " + first.Claim
		if others := before - len(undecided) - 1; others > 0 {
			open += "; and " + plural(others, "more obligation")
		}
		p.paragraph("  ", open+".")
		p.paragraph("  ", first.Hint)
		p.line("")
	}
}

func (p *page) followUp(proof *Proof) {
	f := proof.FollowUp
	if f == nil {
		return
	}
	const question = "Is the protocol wrong, or only the proof? "
	clients := f.Clients.Describe()
	shownAbove := func(o *Obligation) bool { return reflect.DeepEqual(o.Counterexample, f.Failure.Counterexample) }
	switch {
	case f.Verdict == obligation.Refuted && slices.ContainsFunc(proof.Obligations, shownAbove):
		p.paragraph("", question+"The protocol: the run above is one of its real actions.")
	case f.Verdict == obligation.Refuted:
		p.paragraph("", question+"The protocol: its real actions fail with "+clients+".")
		p.refutation(f.Failure)
		return
	case f.Verdict == obligation.Undecided:
		p.paragraph("", question+"A short search of the real actions could not tell. --no-reduce searches for longer.")
	case f.Partial:
		p.paragraph("", fmt.Sprintf("%sPerhaps only the proof: the real actions never fail with %s (%s). --no-reduce searches further.",
			question, clients, plural(f.States, "state")))
	default:
		p.paragraph("", fmt.Sprintf("%sOnly the proof, as far as this scope shows: the real actions never fail with %s (%s).",
			question, clients, plural(f.States, "state")))
	}
	p.line("")
}

// Describe says how many clients make how many calls.
func (c Clients) Describe() string {
	if len(c.Operations) == 0 {
		return c.count()
	}
	lists := make([]string, len(c.Operations))
	for i, calls := range c.Operations {
		lists[i] = strings.Join(calls, ", ")
	}
	return c.count() + " (" + strings.Join(lists, " | ") + ")"
}

func (c Clients) count() string {
	if len(c.Calls) == 0 {
		return "any calls in any order"
	}
	if slices.Min(c.Calls) == slices.Max(c.Calls) {
		return plural(len(c.Calls), "client") + " of " + plural(c.Calls[0], "call")
	}
	calls := make([]string, len(c.Calls))
	for i, n := range c.Calls {
		calls[i] = strconv.Itoa(n)
	}
	last := len(calls) - 1
	return fmt.Sprintf("%d clients of %s and %s calls", len(calls), strings.Join(calls[:last], ", "), calls[last])
}

// Text is what the report says of an obligation that is refuted or undecided.
func (o *Obligation) Text() string {
	var p page
	alone := &Proof{Obligations: []*Obligation{o}}
	p.refutations(alone)
	p.doubts(alone)
	return strings.TrimRight(p.String(), "\n")
}
