package check

import (
	"slices"

	"github.com/movercheck/movercheck/internal/obligation"
	"github.com/movercheck/movercheck/internal/program"
	"github.com/movercheck/movercheck/internal/prooffile"
	"github.com/movercheck/movercheck/internal/report"
	"github.com/movercheck/movercheck/movers"
	"github.com/movercheck/movercheck/refine"
)

// weakestDelivery searches a replicated type under the deliveries next to the
// declared one, until one is right in every scope and the next weaker is not.
func (p *plan) weakestDelivery(pool *pool) error {
	answer, ladder := p.report.Replicated, prooffile.Deliveries
	if answer.Mailbox != nil {
		ladder = []string{answer.Delivery}
	}
	for at := slices.Index(ladder, answer.Delivery); 0 <= at && at < len(ladder) && (answer.Weakest == "" || answer.Broken == ""); {
		searched, err := p.searchesUnder(pool, ladder[at])
		if err != nil {
			return err
		}
		switch worst := searched.Worst; {
		case worst == nil:
			answer.Weakest, answer.Cut = ladder[at], searched.Cut
			at++
		case worst.Verdict == obligation.Undecided:
			answer.Unsure, at = ladder[at], -1
		case ladder[at] == prooffile.Total && answer.Delivery == prooffile.Total:
			// Total is not above causal: only there does a source prepare an operation before it has applied its last.
			at++
		case answer.Delivery == prooffile.Total && answer.Weakest == "":
			answer.Broken, answer.Failure, at = ladder[at], worst, -1
		default:
			answer.Broken, answer.Failure, at = ladder[at], worst, at-1
		}
	}
	if answer.Weakest == "" || !p.report.Reduced {
		return nil
	}
	worst, err := p.localRulesUnder(pool, answer.Weakest)
	if worst != nil && worst.Verdict == obligation.Refuted {
		answer.LocalRule = worst.Rule
	}
	return err
}

func (p *plan) searchesUnder(pool *pool, delivery string) (report.Aside, error) {
	if delivery == p.report.Replicated.Delivery {
		return summarize(slices.DeleteFunc(slices.Clone(p.tasks), func(t *task) bool { return !t.seeksBadState })), nil
	}
	return p.aside(pool, "searches under "+delivery, func() (report.Aside, error) {
		return p.decideUnder(pool, delivery, func(proof *program.Proof, r *program.Replicated) []obligation.Obligation {
			return append(refine.Delivered(r, p.report.Reduced), refine.Terminates(proof, r)...)
		})
	})
}

func (p *plan) localRulesUnder(pool *pool, delivery string) (worst *report.Obligation, _ error) {
	own := slices.DeleteFunc(slices.Clone(p.tasks), func(t *task) bool { return t.standsAlone })
	if delivery == p.report.Replicated.Delivery {
		return worstOf(own), nil
	}
	found, err := p.aside(pool, "local rules under "+delivery, func() (report.Aside, error) {
		return p.decideUnder(pool, delivery, func(_ *program.Proof, r *program.Replicated) []obligation.Obligation {
			return append(movers.Effects(r), refine.Idempotence(r.Layer)...)
		})
	})
	own = slices.DeleteFunc(own, func(t *task) bool { return t.entry.Rule == "commutativity" || t.entry.Rule == "idempotence" })
	if found.Worst != nil {
		own = append(own, &task{entry: found.Worst})
	}
	return worstOf(own), err
}

// decideUnder decides obligations in every scope, one by one since the first that fails settles it.
func (p *plan) decideUnder(pool *pool, delivery string, list func(*program.Proof, *program.Replicated) []obligation.Obligation) (report.Aside, error) {
	var decided []*task
	for _, in := range p.instances {
		tasks := in.enlistAside(list(in.Proof, in.Replicated.Under(delivery)), delivery)
		// A weaker delivery seldom breaks an invariant, and to show that takes all of its many states.
		if i := slices.IndexFunc(tasks, func(t *task) bool { return t.Rule == "invariant" }); i >= 0 {
			tasks = slices.Concat(tasks[:i], tasks[i+1:], tasks[i:i+1])
		}
		for _, t := range tasks {
			decided = append(decided, t)
			if err := pool.decide([]*task{t}); err != nil || !t.entry.Verdict.Passes() {
				if t.entry.Verdict == obligation.Refuted {
					p.refutedAside = append(p.refutedAside, t)
				}
				return summarize(decided), err
			}
		}
	}
	return summarize(decided), nil
}

func summarize(tasks []*task) report.Aside {
	return report.Aside{Worst: worstOf(tasks), Cut: slices.ContainsFunc(tasks, func(t *task) bool { return t.entry.Cuts > 0 })}
}

// worstOf is the first obligation with the worst verdict, or nil if all hold.
func worstOf(tasks []*task) *report.Obligation {
	for _, verdict := range []obligation.Verdict{obligation.Refuted, obligation.Undecided} {
		if i := slices.IndexFunc(tasks, func(t *task) bool { return t.entry.Verdict == verdict }); i >= 0 {
			return tasks[i].entry
		}
	}
	return nil
}
