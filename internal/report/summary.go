package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/movercheck/movercheck/internal/obligation"
)

const maxAssumptions = 6

// RunsLayer is what a report files the searches of the real program under.
const RunsLayer = "runs"

func (p *page) summary(proof *Proof) {
	if proof.Shard != nil {
		p.share(proof)
		return
	}
	p.line("%s: %s", proof.File, standing(proof))
	if proof.Reduced {
		p.claims(proof)
	} else {
		p.searches(proof)
	}
	p.bounds(proof)
	p.fuzzed(proof)
	p.solved(proof)
	for i, a := range proof.Assumptions {
		if i == maxAssumptions {
			p.list("  assumes", []string{fmt.Sprintf("%d more, which --format json lists", len(proof.Assumptions)-i)})
			break
		}
		items := []string{a.Entry + " is called only when " + a.Condition}
		if a.Throughout {
			items = append(items, "other threads' blocks keep that true until it has made its change")
		}
		p.list("  assumes", items)
	}
	p.verdicts(proof)
	p.work(proof)
}

func (p *page) claims(proof *Proof) {
	indent := "  "
	if !proof.Verdict.Passes() && slices.ContainsFunc(proof.Layers, func(l Layer) bool { return len(l.Claims) > 0 }) {
		p.line("  claimed, but not all shown:")
		indent = "    "
	}
	for _, layer := range proof.Layers {
		if len(proof.Layers) > 1 && proof.Layers[1].Name != RunsLayer {
			p.line("  layer %s: %s", layer.Name, layer.Standing())
			indent = "    "
		}
		for _, claim := range layer.Claims {
			p.list(indent+claim.Kind, claim.Items)
		}
	}
}

// Searched says how much of the real actions a check without reduction has covered.
func (p *Proof) Searched() string {
	switch {
	case slices.ContainsFunc(p.Obligations, func(o *Obligation) bool { return o.Fuzzed != nil }):
		return "random interleavings of the real actions"
	case len(with(p, obligation.Undecided)) > 0:
		return "interleavings of the real actions"
	}
	return "every interleaving of the real actions"
}

func (p *page) searches(proof *Proof) {
	p.list("  searched", []string{proof.Searched() + ", using no claim"})
	for _, o := range proof.Obligations {
		if o.Sweep == "" {
			p.list("  "+StandingOf(proof.inEveryScope(o)...).String(), []string{o.Claim})
		}
	}
	if len(proof.Unchecked) > 0 {
		p.line("  claimed, but not checked:")
	}
	for _, claim := range proof.Unchecked {
		p.list("    "+claim.Kind, claim.Items)
	}
}

func standing(proof *Proof) string {
	e := proof.Expectation
	switch {
	case len(proof.MissingShards) > 0:
		return fmt.Sprintf("%s; the merge lacks %s: %s", proof.Outcome(), plural(len(proof.MissingShards), "shard"), strings.Trim(fmt.Sprint(proof.MissingShards), "[]"))
	case e == nil:
		return string(proof.Verdict)
	case proof.Outcome() == obligation.Holds:
		return "refuted by " + strings.Join(e.Expected, ", ") + ", as expected"
	case len(e.Unexpected) > 0:
		return "refuted, but `expect` does not name " + e.Unexpected[0]
	default:
		return fmt.Sprintf("%s, but it was expected to be refuted by %s", proof.Verdict, strings.Join(e.Missing, ", "))
	}
}

func (p *page) bounds(proof *Proof) {
	for i, scope := range proof.Scopes {
		label, items := "  scope", []string{}
		if i > 0 {
			label = "  and with"
		}
		for _, r := range scope {
			if i == 0 || !slices.Contains(proof.Scopes[0], r) {
				items = append(items, r.Type+": "+r.Values)
			}
		}
		p.list(label, items)
	}
	if proof.Replicated != nil {
		p.deliveries(proof.Replicated)
	}
	if c := proof.Clients; c != nil && c.GiveUp {
		p.list("  search", []string{c.Describe(), "a client may give up on a call"})
	} else if c != nil {
		p.list("  search", []string{c.Describe()})
	}
}

func (p *page) verdicts(proof *Proof) {
	if proof.Verdict == obligation.Holds {
		return
	}
	var counts []string
	for _, verdict := range []obligation.Verdict{obligation.Refuted, obligation.Undecided, obligation.Tested} {
		if n := len(with(proof, verdict)); n > 0 {
			counts = append(counts, fmt.Sprintf("%d %s", n, verdict))
		}
	}
	hold := with(proof, obligation.Holds)
	holding := fmt.Sprintf("%d hold", len(hold))
	if resting := slices.DeleteFunc(hold, func(o *Obligation) bool { return len(o.RestsOn) == 0 }); len(resting) > 0 {
		holding += fmt.Sprintf(" (%d of them only if those are mended)", len(resting))
	}
	p.list("  verdicts", append(counts, holding))
}

func (p *page) work(proof *Proof) {
	var cases, states, cuts, cached int64
	for _, o := range proof.Obligations {
		cases, cuts = cases+o.Cases, cuts+o.Cuts
		if o.States != nil && o.Cases > 0 { // with no cases, it shares another's search
			states += *o.States
		}
		if o.Cached {
			cached++
		}
	}
	work := []string{plural(len(proof.Obligations), "obligation"), plural(cases, "case")}
	if cached > 0 {
		work[0] += ", " + grouped(cached) + " from the cache"
	}
	if states > 0 {
		work = append(work, plural(states, "state"))
	}
	if cuts > 0 {
		work = append(work, grouped(cuts)+" cut at the scope's edge")
	}
	p.list("  checked", append(work, fmt.Sprintf("%.1f s", proof.Seconds)))
}
